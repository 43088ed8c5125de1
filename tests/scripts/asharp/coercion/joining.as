print "n=" + 1.5; // expect: n=1.5
print 1 + 2 + "3" + 4; // expect: 334
print nil + "/" + true + "/" + [1, "a"]; // expect: nil/true/[1, "a"]
print 1 + nil; // expect runtime error: Operands must be two numbers or two strings.
