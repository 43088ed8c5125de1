// Modular arithmetic: a table of factorials, and powers by squaring modulo a prime of 61 bits.
var SIZE = 200000;
var SMALL = 1000000007n;
var LARGE = (1n << 61) - 1;

fun power(base, exponent, modulus) {
  var result = 1n;
  for (; exponent > 0; exponent >>= 1) {
    if (exponent & 1 == 1) result = result * base % modulus;
    base = base * base % modulus;
  }
  return result;
}

fun main(n) {
  var factorials = [1n], total = 0n;
  for (var i in range(1, n)) factorials.push(factorials[i - 1] * i % SMALL);
  for (var f in factorials) total = (total + power(f, f, LARGE)) % LARGE;
  print total;
}

main(SIZE);
