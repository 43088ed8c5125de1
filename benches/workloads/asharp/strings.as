// Strings: builds records from words and numbers, then splits, searches, changes and hashes them.
var SIZE = 230000;

fun record(words, seed) {
  var fields = [];
  for (var i = 1; i <= 4; i += 1) fields.push(words[(seed + i * i) % 7] + "-" + seed % (i * 250));
  return fields.join(",");
}

fun tidy(line) {
  var result = "";
  for (var field in line.split(",")) {
    if (field.starts_with("w")) field = field.upper();
    result += field.slice(0, 6) + ";";
  }
  return result.replace("-", "::");
}

fun main(records) {
  var words = ["warp", "weft", "loom", "shuttle", "heddle", "reed", "bobbin"];
  var seed = 42;
  var hash = 0;
  for (var i = 0; i < records; i += 1) {
    seed = seed * 16807 % 2147483647;
    for (var character in tidy(record(words, seed))) hash = (hash * 31 + ord(character)) % 999983;
  }
  print hash;
}

main(SIZE);
