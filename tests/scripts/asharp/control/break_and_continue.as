var seen = [];
for (var i = 0; i < 10; i += 1) {
  var double = i * 2;
  if (i % 2 == 0) continue;
  if (i > 6) break;
  while (true) { var inner = double; seen.push(inner); break; }
}
print seen; // expect: [2, 6, 10]
var turns = 0;
for (;;) if ((turns += 1) == 4) break;
print turns; // expect: 4
