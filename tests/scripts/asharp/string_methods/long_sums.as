// A long string that is extended, read and shared by turns never changes under those who hold it.
var text = "";
var kept = [];
for (var i = 0; i < 600; i += 1) {
  text += i % 3 == 0 ? "é" : "a";
  if (i % 7 == 0 and text[i] != (i % 3 == 0 ? "é" : "a")) print "wrong at " + i;
  if (i % 150 == 149) kept.push(text);
}
for (var i = 0; i < 4; i += 1) write(kept[i] == "éaa".repeat(50 * (i + 1)), " ");
print len(text); // expect: true true true true 600
var doubled = "<" + (text + text) + ">";
print [len(doubled), doubled.slice(599, 603), {doubled: 1}["<" + "éaa".repeat(400) + ">"]]; // expect: [1202, "aaéa", 1]
