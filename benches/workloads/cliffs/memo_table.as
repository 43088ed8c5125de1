// A memo table with dense whole-number keys: the fewest steps from n to 1, where a step takes away 1, halves or divides
// by 3. It is filled by recursion, and then asked in a scattered order.
var SIZE = 700000;

var memo = {1: 0};

fun steps(n) {
  if (memo.has(n)) return memo[n];
  var best = steps(n - 1);
  if (n % 2 == 0) best = min(best, steps(n / 2));
  if (n % 3 == 0) best = min(best, steps(n / 3));
  memo[n] = best + 1;
  return best + 1;
}

fun main(count) {
  var total = 0;
  for (var round = 0; round < 4; round += 1) {
    for (var n = 1; n <= count; n += 1) total += steps(n);
  }
  print total;
  var seed = 42;
  total = 0;
  for (var i = 0; i < 2 * count; i += 1) {
    seed = seed * 16807 % 2147483647;
    total += steps(seed % count + 1);
  }
  print total;
}

main(SIZE);
