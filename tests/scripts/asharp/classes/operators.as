class V {
  init(x, y) { this.x = x; this.y = y; }
  static zero() => this(0, 0);
  operator +(o) => V(this.x + o.x, this.y + o.y);
  operator -(o) => this + -o;
  operator -() => this * -1;
  operator *(k) => V(this.x * k, this.y * k);
  operator ==(o) => this.x == o.x and this.y == o.y;
  operator <(o) => this.x < o.x or nil;
  operator [](i) => i == 0 ? this.x : this.y;
  operator []=(i, value) { if (i == 0) this.x = value; else this.y = value; }
  operator str() => f"<{this.x}, {this.y}>";
  operator iter() => (this.x, this.y);
}
class W < V { static zero() => super.zero() + V(1, 1); }
var (a, b) = (V(1, 2), V(3, 4));
print a + b * 2 - a; // expect: <6, 8>
print [a == V(1, 2), a != a, a == nil, a < b, a > b, a <= a, b >= a]; // expect: [true, false, false, true, false, true, true]
print a[1] += 10; // expect: 12
print "at " + [a, {b: (a,)}]; // expect: at [<1, 12>, {<3, 4>: (<1, 12>,)}]
print [list(b), [b, a].sort(), sum([a, b], V.zero()), V(3, 4) in [a, b], W.zero(), repr(b)]; // expect: [[3, 4], [<1, 12>, <3, 4>], <4, 16>, true, <1, 1>, "V(x: 3, y: 4)"]
var total = V.zero();
for (var i in range(6000)) for (var part in total = total + b * i) if (total < a) i += part;
print total; // expect: <53991000, 71988000>
try { print a / 2; } catch (e) { print e; } // expect: Operands must be numbers.
