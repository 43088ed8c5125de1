// No list at all: the length of a curve by the midpoint rule, with a small function for the integrand.
var SIZE = 14000000;

fun speed(x) {
  var slope = 3 * x * x - 2;
  return sqrt(1 + slope * slope);
}

fun integrate(from, to, slices) {
  var width = (to - from) / slices;
  var sum = 0;
  for (var i = 0; i < slices; i += 1) {
    sum += speed(from + (i + 0.5) * width);
  }
  return sum * width;
}

print fixed(integrate(0, 2, SIZE), 9);
