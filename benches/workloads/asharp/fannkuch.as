// Small lists of integers: pancake flips over the first permutations of ten cards.
var SIZE = 1200000;

// How many reversals of the top cards bring card 0 to the top.
fun flips(order, cards, n) {
  for (var i = 0; i < n; i += 1) cards[i] = order[i];
  var count = 0;
  var top = cards[0];
  while (top != 0) {
    var low = 0;
    var high = top;
    while (low < high) {
      var card = cards[low];
      cards[low] = cards[high];
      cards[high] = card;
      low += 1;
      high -= 1;
    }
    count += 1;
    top = cards[0];
  }
  return count;
}

// Rotates ever longer prefixes, until one has not yet come full circle.
fun permute(order, turns, n) {
  for (var last = 1; last < n; last += 1) {
    var first = order[0];
    for (var i = 0; i < last; i += 1) order[i] = order[i + 1];
    order[last] = first;
    turns[last] += 1;
    if (turns[last] <= last) return;
    turns[last] = 0;
  }
}

fun main(permutations, n) {
  var order = [];
  for (var i = 0; i < n; i += 1) order.push(i);
  var cards = list(n, 0);
  var turns = list(n, 0);
  var checksum = 0;
  var sign = 1;
  var most = 0;
  for (var i = 0; i < permutations; i += 1) {
    var count = flips(order, cards, n);
    if (count > most) most = count;
    checksum += sign * count;
    sign = -sign;
    permute(order, turns, n);
  }
  print checksum;
  print most;
}

main(SIZE, 10);
