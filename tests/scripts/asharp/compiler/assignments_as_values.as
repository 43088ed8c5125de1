class Point {}
fun run(p, list, captured) {
  var read = fun () { return captured; };
  print [1, p.x = list[0] = captured = 7, p.x, list[0], read()]; // expect: [1, 7, 7, 7, 7]
  if (p.x = nil) print "never";
  return list[0] = 8;
}
print run(Point(), [0], 0); // expect: 8

// A function whose name is assigned calls whatever the name then holds.
{
  fun which() { return which; }
  var first = which;
  which = "second";
  print first(); // expect: second
}
