class Point {
  init(x) { this.x = x; }
  operator +(other) => Point(this.x + other.x);
}
var origin = Point(100), table = {"scale": 2n};
fun place(i) => origin + Point(i * table["scale"]);

var points = parallel_map(range(3), place);
print points.map(fun (p) => p is Point and p.x); // expect: [100, 102, 104]

// What is shared within a result, or leads back to itself, still does.
var (a, b) = parallel_map([1, 2], fun (i) { var own = [i]; own.push(own); return (own, own); })[1];
print [a == b, a[1] == a, a[0]]; // expect: [true, true, 2]

print parallel_map([1, 2], fun (i) => fun () => place(i).x)[1](); // expect: 104
print parallel_map("ab", fun (c) => set([c])); // expect: [{"a"}, {"b"}]
print parallel_map([], place); // expect: []
print parallel_map([1, 2], fun (i) => parallel_map([10, 20], fun (j) => i + j)); // expect: [[11, 21], [12, 22]]
