// Lists the commonest words on standard input.
//
//     weft examples/word_count.as [HOW_MANY] < README.md

var wanted = len(args()) > 0 ? int(args()[0]) : 10;

// A letter is a character with two cases, which covers accents, Greek and Cyrillic too.
fun is_letter(character) {
  return character.upper() != character.lower();
}

// The word without the punctuation around it.
fun bare(word) {
  var start = 0;
  var end = len(word);
  while (start < end and !is_letter(word[start])) start += 1;
  while (start < end and !is_letter(word[end - 1])) end -= 1;
  return word.slice(start, end);
}

var counts = {};
var total = 0;
for (var line = input(); line != nil; line = input()) {
  for (var piece in line.lower().split()) {
    var word = bare(piece);
    if (word == "") continue;
    counts[word] = (counts[word] or 0) + 1;
    total += 1;
  }
}

// Sorting is stable, so words that tie stay in the order of the alphabet.
var words = counts.keys().sort().sort(fun (a, b) { return counts[a] > counts[b]; });

print total + " words, " + len(words) + " different";
for (var word in words.slice(0, wanted)) {
  var count = str(counts[word]);
  print " ".repeat(max(0, 7 - len(count))) + count + " " + word;
}
