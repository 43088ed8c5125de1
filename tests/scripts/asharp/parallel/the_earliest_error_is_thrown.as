fun work(i) {
  print i;
  if (i > 0) throw {"item": i};
}
try { parallel_map(range(50), work); } catch (e) { print e; }
// expect: 0
// expect: 1
// expect: {"item": 1}
parallel_map([1, nil], fun (x) => -x); // expect runtime error: Operand must be a number.
