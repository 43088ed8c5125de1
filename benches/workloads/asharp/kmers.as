// Substrings as map keys: counts the runs of k letters in a strand of DNA, for several k.
var SIZE = 2100000;

fun strand(n) {
  var bases = ["a", "a", "a", "c", "c", "g", "g", "t", "t", "t"];
  var letters = [];
  var seed = 42;
  for (var i = 0; i < n; i += 1) {
    seed = seed * 16807 % 2147483647;
    letters.push(bases[seed % 10]);
  }
  return letters.join("");
}

fun count(dna, k) {
  var counts = {};
  var last = len(dna) - k;
  for (var i = 0; i <= last; i += 1) {
    var kmer = dna.slice(i, i + k);
    counts[kmer] = (counts[kmer] or 0) + 1;
  }
  return counts;
}

fun main(n) {
  var dna = strand(n);
  for (var k in [1, 2, 4, 6, 8]) {
    var counts = count(dna, k);
    var most = 0;
    for (var times in counts.values()) {
      if (times > most) most = times;
    }
    print len(counts) + " " + most;
  }
}

main(SIZE);
