var (a, (b, _, _)) = [1, (2, 3, 4)], c = 5;
print [a, b, c]; // expect: [1, 2, 5]
fun divide(n, by) {
  if (by == 0) return (nil, n);
  return (div(n, by), mod(n, by));
}
class Pairs { swapped(x, y) => (y, x); }
fun main() {
  var (xs, total, pairs) = ([1, 2, 3], 0, Pairs());
  (xs[0], xs[2]) = (xs[2], xs[0]);
  for (var i in range(7000)) {
    var (q, r) = divide(i, 7);
    (q, r) = pairs.swapped(q, r);
    total += q - r;
  }
  var later = [];
  for (var (k, v) in {"x": 1, "y": 2}.items()) later.push(fun () => k + (v += 1));
  print [xs, total, later.map(fun (f) => f())]; // expect: [[3, 2, 1], -3475500, ["x2", "y3"]]
}
main();
try { (a, b) = (1, 2, 3); } catch (e) { print e; } // expect: Expected 2 values to unpack but got 3.
try { var (x, y) = "ab"; } catch (e) { print e; } // expect: Can only unpack tuples and lists, not string.
