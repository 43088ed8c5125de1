print "10" < "9"; // expect: true
print "10" < 9; // expect: false
print "Z" < "a" and "z" < "é"; // expect: true
print "1" == 1; // expect: false
print "x" < 1; // expect runtime error: Cannot convert "x" to a number.
