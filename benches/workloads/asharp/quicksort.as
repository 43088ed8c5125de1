// Sorting: Hoare's quicksort on pseudo-random integers. The built-in sorts differ in algorithm, so none is used.
var SIZE = 1600000;

fun quicksort(items, low, high) {
  while (low < high) {
    var pivot = items[floor((low + high) / 2)];
    var i = low;
    var j = high;
    while (i <= j) {
      while (items[i] < pivot) i += 1;
      while (items[j] > pivot) j -= 1;
      if (i <= j) {
        var item = items[i];
        items[i] = items[j];
        items[j] = item;
        i += 1;
        j -= 1;
      }
    }
    quicksort(items, low, j);
    low = i;
  }
}

fun main(n) {
  var items = [];
  var seed = 42;
  for (var i = 0; i < n; i += 1) {
    seed = seed * 16807 % 2147483647;
    items.push(seed);
  }
  quicksort(items, 0, n - 1);
  var checksum = 0;
  for (var item in items) checksum = (checksum * 31 + item) % 999983;
  print checksum;
}

main(SIZE);
