fun show() { for (var x in range(2)) print x; }
fun range(n) { return "ab".repeat(n).slice(1, 3); }
show();
// expect: b
// expect: a
