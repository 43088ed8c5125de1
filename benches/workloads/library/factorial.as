// Large integers: the factorial and its decimal digits, twenty times over.
var SIZE = 10000;

var digits = 0;
for (var round in range(20)) {
  var product = 1n;
  for (var i in range(2, SIZE + round + 1)) product *= i;
  digits += len(str(product));
}
print digits;
