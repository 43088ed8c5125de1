// One site meets many shapes, fields that have spilt, and classes that come and go.
fun fill(object, n) {
  if (n > 0) object.a = 1;
  if (n > 1) object.b = 2;
  if (n > 2) { object.c = 3; object.d = 4; object.e = 5; object.f = 6; object.g = 7; }
  object.last = n;
  return object;
}
class Bag {}
var total = 0;
for (var i = 0; i < 12; i += 1) total += fill(Bag(), i % 4).last;
print total; // expect: 18

fun fresh(n) {
  class Local { init() { if (n % 2 == 0) this.pad = 0; this.n = n; } get() { return this.n; } }
  return Local();
}
total = 0;
for (var i = 0; i < 50; i += 1) total += fresh(i).get() + fresh(i + 1).n;
print total; // expect: 2500
