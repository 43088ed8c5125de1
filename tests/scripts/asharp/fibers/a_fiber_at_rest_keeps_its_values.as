fun keep(depth) {
  var own = [depth, "v" + depth];
  if (depth == 0) yield(); else keep(depth - 1);
  return own;
}
var all = [];
for (var i = 0; i < 40; i += 1) { all.push(fiber(keep, i)); all[i].resume(); }
for (var i = 0; i < 300; i += 1) list(500, "garbage" + i);
var text = "";
for (var co in all.slice(37)) text += co.resume()[1];
print text; // expect: v37v38v39
