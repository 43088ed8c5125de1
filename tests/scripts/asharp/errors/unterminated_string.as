print "one"; print "two; // expect error: Unterminated string.
print 3;
