var xs = [3, 1, 2];
print xs.map(fun (x) => x * 2).filter(fun (x) => x > 2).reduce(fun (a, b) => a + b, 0); // expect: 10
print [xs.any(fun (x) => x > 2), xs.all(fun (x) => x > 2), [nil, 1].any(), [].all(), xs.contains(2)]; // expect: [true, false, true, true, true]
var (map, filter, reduce, any) = (xs.map, xs.filter, xs.reduce, xs.any);
print [map(str), filter(fun (x) => x != 1), reduce(max, 0), any(fun (x) => x > 5)]; // expect: [["3", "1", "2"], [3, 2], 3, false]
print [xs.copy().sort(fun (a, b) => a - b), ["ccc", "a", "bb", "d"].sort_by(len), xs]; // expect: [[1, 2, 3], ["a", "d", "bb", "ccc"], [3, 1, 2]]
class Own { map(f) => "own " + f(1); }
print [Own().map(str), list(fiber(fun () { xs.map(yield); }))]; // expect: ["own 1", [3, 1, 2]]
xs.extend(xs);
print [zip(xs, "ab"), enumerate("ab", 1), {"a": nil}.get("a", 1), {}.get("a", 1)]; // expect: [[(3, "a"), (1, "b")], [(1, "a"), (2, "b")], nil, 1]
print ["a\r\nb\n".lines(), "7".pad_left(3, "0"), "é".pad_right(2) + "|", "weft".contains("ef")]; // expect: [["a", "b"], "007", "é |", true]
