print "6" * "7"; // expect: 42
print "10" - 4; // expect: 6
print -"2.5"; // expect: -2.5
print "7" % "4"; // expect: 3
print pow("2", "10"); // expect: 1024
print "seven" / 1; // expect runtime error: Cannot convert "seven" to a number.
