var line = "";
var count = 0;
while (count < 5) { line = line + count; count = count + 1; }
print line; // expect: 01234

line = "";
for (var side = 1; side <= 5; side = side + 1) line = line + side * side + ";";
print line; // expect: 1;4;9;16;25;

var years = 20;
if (years < 18) print "minor"; else print "adult"; // expect: adult
