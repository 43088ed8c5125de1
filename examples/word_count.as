// Lists the commonest words on standard input.
//
//     weft examples/word_count.as [HOW_MANY] < README.md

import "std:regex" as regex;

var wanted = len(args()) > 0 ? int(args()[0]) : 10;

// Letters of any alphabet, perhaps with an apostrophe or a hyphen among them.
var WORD = "\p{L}+(?:['-]\p{L}+)*";

var counts = {};
for (var line = input(); line != nil; line = input()) {
  for (var word in regex.find_all(WORD, line.lower())) counts[word] = counts.get(word, 0) + 1;
}

print f"{sum(counts.values())} words, {len(counts)} different";
var ranking = counts.keys().sort_by(fun (word) => (-counts[word], word));
for (var word in ranking.slice(0, wanted)) print f"{counts[word]:7} {word}";
