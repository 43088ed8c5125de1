var out = [];
for (var item in [1, 2, 3, 4]) { if (item == 2) continue; if (item == 4) break; out.push(item); }
for (var letter in "né") out.push(letter);
for (var key in {"z": 0, "a": 0}) out.push(key);
print out; // expect: [1, 3, "n", "é", "z", "a"]

{
  var x = [5, 6];
  for (var x in x) write(x);
  print x; // expect: 56[5, 6]
}
for (var digit in 123) {} // expect runtime error: Can only loop over lists, maps and strings.
