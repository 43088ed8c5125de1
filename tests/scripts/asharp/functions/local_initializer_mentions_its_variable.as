fun same(f) { return f; }
{
  var direct = fun (n) { return n < 2 ? 1 : n * direct(n - 1); };
  var wrapped = same(fun (n) { return n < 2 ? 1 : n * wrapped(n - 1); });
  var too_soon = fun () { return too_soon; }();
  print [direct(5), wrapped(5), too_soon]; // expect: [120, 120, nil]
}
