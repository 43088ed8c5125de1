// input: 3
// input: 4
var width = input("Width? ");
var height = input("Height? ");
print "Diagonal: " + sqrt(width * width + height * height); // expect: Width? Height? Diagonal: 5
