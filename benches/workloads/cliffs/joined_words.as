// Counts words in a map, where each key is freshly joined from short strings. The words have 3 to 12 letters.
var SIZE = 4000000;

fun main(count) {
  var syllables = ["a", "ka", "lo", "mi", "ren", "sto", "u", "vin", "tra", "e", "qui", "dor", "bel", "fa", "nist", "op"];
  var counts = {};
  var seed = 7;
  for (var i = 0; i < count; i += 1) {
    seed = seed * 16807 % 2147483647;
    var word = syllables[seed % 16] + syllables[seed % 13] + syllables[seed % 15];
    counts[word] = (counts[word] or 0) + 1;
  }
  var most = 0;
  for (var times in counts.values()) most = max(most, times);
  print len(counts) + " " + most;
}

main(SIZE);
