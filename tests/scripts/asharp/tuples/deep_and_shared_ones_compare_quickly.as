fun nest(levels, twice) {
  var t = ();
  for (var _ in range(levels)) t = twice ? (t, t) : (1, t);
  return t;
}
print [nest(20000, false) == nest(20000, false), nest(200, true) == nest(200, true)]; // expect: [true, true]
print [{nest(200, true): 1}[nest(200, true)], nest(200, true) < nest(200, true)]; // expect: [1, false]
