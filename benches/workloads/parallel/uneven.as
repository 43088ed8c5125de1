// Items of very different sizes: the last costs thousands of times as much as the first.
var SIZE = 150000;

fun collatz_steps(below) {
  var steps = 0;
  for (var start in range(1, below)) {
    for (var n = start; n != 1; steps += 1) n = n % 2 == 0 ? n / 2 : 3 * n + 1;
  }
  return steps;
}

print sum(parallel_map(range(1, 61), fun (i) => collatz_steps(div(SIZE * i * i, 3600))));
