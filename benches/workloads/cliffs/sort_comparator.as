// The built-in sort with a comparator: numbers in falling order, and records by a field.
var SIZE = 200000;

var seed = 29;

class Entry {
  init(id, score) {
    this.id = id;
    this.score = score;
  }
}

fun main(count) {
  var numbers = [];
  var entries = [];
  for (var i = 0; i < count; i += 1) {
    // No number comes twice, so a sort that is not stable gives the same order.
    seed = seed * 16807 % 2147483647;
    numbers.push(seed);
    entries.push(Entry(i, seed));
  }
  numbers.sort(fun (a, b) { return a > b; });
  entries.sort(fun (a, b) { return a.score < b.score; });
  var check = 0;
  for (var i = 0; i < count; i += 1) check = (check * 31 + numbers[i] + entries[i].id) % 1000003;
  print check;
}

main(SIZE);
