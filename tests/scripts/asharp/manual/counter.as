fun tally() {
  var seen = 0;
  fun next() { seen = seen + 1; return seen; }
  return next;
}
var first = tally();
print first(); // expect: 1
print first(); // expect: 2
print tally()(); // expect: 1
print first(); // expect: 3
