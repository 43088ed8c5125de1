// Two reads of a list of objects are one, until the list holds numbers and is also written.
fun f(a, b, c, n) {
  for (var i = 0; i < n; i += 1) { var t = a[i]; b[i] = 0; c[i] = a[i]; }
}
var a = list(1000, "s"); var b = list(1000, 1); var c = list(1000, nil);
for (var k = 0; k < 21; k += 1) {
  if (k == 20) a = b = list(1000, 7);
  f(a, b, c, 1000);
}
print c[0]; // expect: 0
print c[500]; // expect: 0
