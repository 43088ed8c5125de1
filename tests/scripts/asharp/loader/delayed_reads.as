// An operand is read where it stands, however late the loader would like to read it.
var g = 1;
fun bump() { g += 10; return 0; }
for (var i = 0; i < 2; i += 1) print g + bump() + g;
// expect: 12
// expect: 32

fun first(x) { return "first"; }
fun second(x) { return "second"; }
fun swap() { first = second; }
for (var i = 0; i < 2; i += 1) print first(swap());
// expect: first
// expect: second

fun locals(a, take) {
  var copy = a;
  var constant = 5;
  if (take) { a = a + (a = 10) + a; } else { constant = copy; }
  return [a, copy, constant];
}
print locals(1, true); // expect: [21, 1, 5]
print locals(1, false); // expect: [1, 1, 1]

fun caught(a) {
  var copy = a;
  try { a = 2; a = a + nil; } catch (error) { return [a, copy]; }
}
print caught(1); // expect: [2, 1]
