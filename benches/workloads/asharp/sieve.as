// A long list of booleans: the sieve of Eratosthenes, run many times over one list.
var SIZE = 600000;

fun count_primes(is_prime, limit) {
  for (var i = 2; i <= limit; i += 1) is_prime[i] = true;
  var count = 0;
  for (var i = 2; i <= limit; i += 1) {
    if (is_prime[i]) {
      count += 1;
      for (var multiple = i * i; multiple <= limit; multiple += i) is_prime[multiple] = false;
    }
  }
  return count;
}

fun main(limit) {
  var is_prime = list(limit + 1, false);
  var total = 0;
  for (var round = 0; round < 50; round += 1) total += count_primes(is_prime, limit - round);
  print total;
}

main(SIZE);
