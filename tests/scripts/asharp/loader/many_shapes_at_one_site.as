// One site sees many shapes, and receivers that are no instances, in turn.
class Base {
  init(n) { this.n = n; }
  twice() { return 2 * this.n; }
  find(x) { return this.n; }
}
class Late < Base {
  init(n) { this.first = 0; super.init(n); }
}
class Bare {
  find(x) { return 100; }
}
class Fussy {
  find() { return 0; }
}

var shadowed = Base(3);
shadowed.twice = fun () { return 1000; };
shadowed.find = fun (x) { return 2000; };
var spilt = Bare();
spilt.a = spilt.b = spilt.c = spilt.d = spilt.e = spilt.f = spilt.g = 0;
spilt.n = 4;
spilt.twice = fun () { return 8; };

fun bump(it) { it.n += 1; return it.n + it.twice(); }
fun find(it) { return it.find("b"); }
fun tag(it) { it.tag = 7; return it.tag; }

var objects = [Base(1), Late(2), shadowed, spilt];
for (var round = 0; round < 3; round += 1) {
  var results = [];
  for (var it in objects) results.push(bump(it));
  for (var it in [objects[0], "ab", objects[1], "b", shadowed, spilt]) results.push(find(it));
  print results;
}
// expect: [6, 9, 1004, 13, 2, 1, 3, 0, 2000, 100]
// expect: [9, 12, 1005, 14, 3, 1, 4, 0, 2000, 100]
// expect: [12, 15, 1006, 15, 4, 1, 5, 0, 2000, 100]

var total = 0;
for (var round = 0; round < 5; round += 1) {
  for (var it in [Base(0), Late(0), Bare(), spilt]) total += tag(it);
}
print total; // expect: 140

for (var round = 0; round < 2; round += 1) {
  try { find(Fussy()); } catch (error) { print error; }
}
// expect: Expected 0 arguments but got 1.
// expect: Expected 0 arguments but got 1.
