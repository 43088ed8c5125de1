// Top-level code with `while` loops on globals: solves a system of equations by Gaussian elimination.
var SIZE = 420;

var n = SIZE;
var seed = 3;
var a = [];
var i = 0;
var j = 0;

// The last column is the right-hand side. A heavy diagonal makes pivoting needless.
while (i < n) {
  a.push([]);
  j = 0;
  while (j <= n) {
    seed = seed * 16807 % 2147483647;
    a[i].push(seed % 1000 / 1000);
    j += 1;
  }
  a[i][i] += n;
  i += 1;
}

var k = 0;
var factor = 0;
while (k < n) {
  i = k + 1;
  while (i < n) {
    factor = a[i][k] / a[k][k];
    j = k;
    while (j <= n) {
      a[i][j] = a[i][j] - factor * a[k][j];
      j += 1;
    }
    i += 1;
  }
  k += 1;
}

var x = list(n, 0);
var sum = 0;
var total = 0;
i = n - 1;
while (i >= 0) {
  sum = a[i][n];
  j = i + 1;
  while (j < n) {
    sum -= a[i][j] * x[j];
    j += 1;
  }
  x[i] = sum / a[i][i];
  total += x[i];
  i -= 1;
}
print fixed(total, 9);
