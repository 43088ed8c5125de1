fun walk(tree) {
  if (tree == nil) return "not visited";
  walk(tree[0]);
  yield(tree[1]);
  walk(tree[2]);
}
var co = fiber(walk, [[nil, 1, nil], 2, [[nil, nil, nil], 4, nil]]);
for (var x in co) { print x; if (x == 2) break; }
// expect: 1
// expect: 2
for (var x in co) print x;
// expect: nil
// expect: 4
for (var x in co) print "it is done";

fun count(n) { for (var i = 0; i < n; i += 1) yield(i); }
fun doubled(source) { for (var x in source) yield(2 * x); }
var sum = 0;
for (var x in fiber(doubled, fiber(doubled, fiber(count, 12000)))) sum += x;
print sum; // expect: 287976000
