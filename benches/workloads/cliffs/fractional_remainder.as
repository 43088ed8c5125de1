// `%` on what is not a positive whole number: wraps an angle, and then a position that runs below zero, into a range.
var SIZE = 12000000;

fun spin(steps) {
  var angle = 0;
  var total = 0;
  for (var i = 0; i < steps; i += 1) {
    angle = (angle + 47.375) % 360;
    total += angle % 22.5;
  }
  return total;
}

fun retreat(steps) {
  var total = 0;
  for (var i = 0; i < steps; i += 1) total += (-7 * i) % -1000;
  return total;
}

print fixed(spin(SIZE), 3);
print fixed(retreat(SIZE), 0);
