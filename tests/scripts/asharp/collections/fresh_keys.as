// A slice of any length, from any place, is the same key as the literal with its content.
fun count(text, k) {
  var counts = {};
  for (var i = 0; i + k <= len(text); i += 1) {
    var part = text.slice(i, i + k);
    counts[part] = (counts[part] or 0) + 1;
  }
  return counts;
}
var text = "abababababababab";
print count(text, 0)[""]; // expect: 17
print count(text, 1)["b"]; // expect: 8
print count(text, 7)["abababa"]; // expect: 5
print count(text, 8)["babababa"]; // expect: 4
print count(text, 9)["ababababa"]; // expect: 4
print count("aéaéaéaéaéaé", 2)["éa"]; // expect: 5

// The key that was read last has gone by the time that it is set.
fun move(map, key) {
  var value = map[key];
  map.remove(key);
  map[key] = value + 1;
  return map.keys().join(" ") + " " + map[key];
}
print move({"x": 1, "y": 2}, "x"); // expect: y x 2
