// Floating point, lists and a small function: the largest singular value of a matrix, by the power method.
var SIZE = 800;

fun entry(i, j) {
  var diagonal = i + j;
  return 1 / (diagonal * (diagonal + 1) * 0.5 + i + 1);
}

fun multiply(from, to, n) {
  for (var i = 0; i < n; i += 1) {
    var sum = 0;
    for (var j = 0; j < n; j += 1) sum += entry(i, j) * from[j];
    to[i] = sum;
  }
}

fun multiply_transposed(from, to, n) {
  for (var i = 0; i < n; i += 1) {
    var sum = 0;
    for (var j = 0; j < n; j += 1) sum += entry(j, i) * from[j];
    to[i] = sum;
  }
}

fun main(n) {
  var u = list(n, 1);
  var v = list(n, 0);
  var scratch = list(n, 0);
  for (var round = 0; round < 10; round += 1) {
    multiply(u, scratch, n);
    multiply_transposed(scratch, v, n);
    multiply(v, scratch, n);
    multiply_transposed(scratch, u, n);
  }
  var uv = 0;
  var vv = 0;
  for (var i = 0; i < n; i += 1) {
    uv += u[i] * v[i];
    vv += v[i] * v[i];
  }
  print fixed(sqrt(uv / vv), 9);
}

main(SIZE);
