// Dynamic programming: the 0/1 knapsack, on one table that is filled from the top down.
var SIZE = 7000;

var seed = 11;

fun draw(limit) {
  seed = seed * 16807 % 2147483647;
  return seed % limit + 1;
}

fun knapsack(weights, values, capacity) {
  var best = list(capacity + 1, 0);
  for (var item = 0; item < len(weights); item += 1) {
    var weight = weights[item];
    var value = values[item];
    for (var room = capacity; room >= weight; room -= 1) {
      var taken = best[room - weight] + value;
      if (taken > best[room]) best[room] = taken;
    }
  }
  return best[capacity];
}

fun main(items) {
  var weights = [];
  var values = [];
  for (var i = 0; i < items; i += 1) {
    weights.push(draw(400));
    values.push(draw(1000));
  }
  print knapsack(weights, values, 5000);
}

main(SIZE);
