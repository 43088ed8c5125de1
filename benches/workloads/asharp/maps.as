// Maps with scattered integer keys: insertion, update, removal and iteration.
var SIZE = 6000000;

fun main(operations) {
  var stock = {};
  var seed = 42;
  var removed = 0;
  for (var i = 0; i < operations; i += 1) {
    seed = seed * 16807 % 2147483647;
    var key = seed % 50000 * 7919;
    var count = stock[key];
    if (count == nil) {
      stock[key] = 1;
    } else if (count < 3) {
      stock[key] = count + 1;
    } else {
      stock.remove(key);
      removed += 1;
    }
  }
  var checksum = 0;
  for (var key in stock) checksum = (checksum + key * stock[key]) % 999983;
  print removed;
  print checksum;
}

main(SIZE);
