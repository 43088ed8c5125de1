fun f(a, b = a * 2, c = []) { c.push(a); return (a, b, c); }
print [f(1), f(1, nil), f(1, 2, [0]), f(2)]; // expect: [(1, 2, [1]), (1, nil, [1]), (1, 2, [0, 1]), (2, 4, [2])]
class Box {
  init(size = 1) { this.size = size; }
  grown(by = 1) => Box(this.size + by);
}
var (make, total) = ([Box][0], 0);
for (var i in range(100)) total += make().grown().grown(i).size;
print total; // expect: 5150
fun depth(n, so_far = 0) => n == 0 ? so_far : 1 + [depth][0](n - 1);
print [depth(3000), fiber(f, 3).resume()]; // expect: [3000, (3, 6, [3])]
try { f(); } catch (e) { print e; } // expect: Expected 1 to 3 arguments but got 0.
