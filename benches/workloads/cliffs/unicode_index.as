// Indexes text that is not ASCII: counts the characters that equal the one some way ahead, for several distances.
var SIZE = 400000;

fun main(count) {
  var alphabet = ["a", "e", "t", " ", "é", "ß", "я", "ж", "語", "😀"];
  var letters = [];
  var seed = 11;
  for (var i = 0; i < count; i += 1) {
    seed = seed * 16807 % 2147483647;
    letters.push(alphabet[seed % 10]);
  }
  var text = letters.join("");
  var matches = 0;
  for (var distance = 1; distance <= 12; distance += 1) {
    for (var i = distance; i < count; i += 1) {
      if (text[i] == text[i - distance]) matches += 1;
    }
  }
  print matches;
}

main(SIZE);
