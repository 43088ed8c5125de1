var start = clock();
print start > 1.7e9 and start < 1e11; // expect: true
while (clock() == start) {}
print "it moves"; // expect: it moves
