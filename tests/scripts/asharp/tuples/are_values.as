print [(1, "a"), (1,), (), type((1, 2)), len((1, 2)), (4, 5)[1], (1,) + (2,)]; // expect: [(1, "a"), (1,), (), "tuple", 2, 5, (1, 2)]
print [(1, (2, "x")) == (1n, (2, "x")), (1, 2) == (1, 2, 3), ([],) == ([],)]; // expect: [true, false, false]
print [(1, 2) < (1, 3), (1, 2) < (1, 2, 0), ("b",) > ("a", 9), min((2, 1), (1, 9))]; // expect: [true, true, true, (1, 9)]
var grid = {(0, 0): "origin"};
grid[(0, 0 + 1)] = "up";
print [grid[(0, -0)], (0, 1) in grid, [(2, "b"), (1, "z"), (2, "a")].sort()]; // expect: ["origin", true, [(1, "z"), (2, "a"), (2, "b")]]
try { (1, 2)[0] = 3; } catch (e) { print e; } // expect: Can only assign to elements of lists and maps.
