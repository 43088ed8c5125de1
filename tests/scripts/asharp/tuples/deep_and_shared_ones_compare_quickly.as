// no stress
fun nest(levels, twice) {
  var t = ();
  for (var _ in range(levels)) t = twice ? (t, t) : (1, t);
  return t;
}
print [nest(20000, false) == nest(20000, false), nest(200, true) == nest(200, true)]; // expect: [true, true]
print [{nest(200, true): 1}[nest(200, true)], nest(200, true) < nest(200, true)]; // expect: [1, false]

// Each side shares its parts in its own way, so the pairs are the square of the tuples.
fun twice(x, times) { for (var _ in range(times)) x = (x, x); return x; }
fun tree(depth, times) => depth == 0 ? twice((depth, depth), times) : (tree(depth - 1, times), tree(depth - 1, times));
print tree(13, 13) == twice(tree(13, 0), 13); // expect: true

// Keys that differ only after many elements do not collide.
var (prefix, keys) = ((), {});
for (var _ in range(300)) prefix += (0,);
for (var i in range(50000)) keys[(prefix, (i,))] = i;
print keys[(prefix, (49999,))]; // expect: 49999
