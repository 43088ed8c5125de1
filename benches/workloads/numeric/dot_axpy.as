// Vectors: each round takes a dot product, and moves one vector along the other by an amount that depends on it.
var SIZE = 9000;

fun dot(xs, ys) {
  var sum = 0;
  for (var i = 0; i < len(xs); i += 1) sum += xs[i] * ys[i];
  return sum;
}

fun axpy(a, xs, ys) {
  for (var i = 0; i < len(xs); i += 1) ys[i] = a * xs[i] + ys[i];
}

fun main(rounds) {
  var xs = [];
  var ys = [];
  for (var i = 0; i < 2000; i += 1) {
    xs.push((i % 13 + 1) / 10);
    ys.push((i % 7) / 4);
  }
  var norm = dot(xs, xs);
  for (var round = 0; round < rounds; round += 1) {
    axpy(-0.0001 * dot(xs, ys) / norm, xs, ys);
  }
  print fixed(dot(ys, ys), 4);
}

main(SIZE);
