// input: Ada
// input: é!
// input: last
write("Name", "?", 1);
var name = input(" ");
print "Hello, " + name; // expect: Name?1 Hello, Ada
print [getc(), getc(), getc(), getc()]; // expect: [195, 169, 33, 10]
print [input(), input(), getc()]; // expect: ["last", nil, -1]
print write(""); // expect: nil
print args(); // expect: []
