print 1; /* never closed // expect error: Unterminated comment.
print 2;
