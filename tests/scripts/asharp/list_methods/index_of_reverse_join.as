var inner = [];
var xs = [0, "1", nil, inner, 0, 0 / 0];
print [xs.index_of(-0), xs.index_of("" + 1), xs.index_of(nil), xs.index_of(inner)]; // expect: [0, 1, 2, 3]
print [xs.index_of(1), xs.index_of([]), xs.index_of(0 / 0)]; // expect: [-1, -1, -1]

var ys = [1, 2, 3];
print ys.reverse() == ys; // expect: true
print [ys, [1, 2].reverse(), [].reverse()]; // expect: [[3, 2, 1], [2, 1], []]

print [1, "a", nil, ["b"]].join(", "); // expect: 1, a, nil, ["b"]
print [["a", "b"].join(), [].join("-"), ["", ""].join("-")]; // expect: ["ab", "", "-"]
try { ys.join(1); } catch (e) { print e; } // expect: join() expects a string but got number.
