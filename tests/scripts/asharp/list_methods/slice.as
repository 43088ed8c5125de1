var xs = [0, 1, 2, 3, 4];
print [xs.slice(1, 3), xs.slice(3), xs.slice(-2), xs.slice(1, -3)]; // expect: [[1, 2], [3, 4], [3, 4], [1]]
print [xs.slice(3, 1), xs.slice(9), xs.slice(-9, 1), xs.slice(4, 1 / 0)]; // expect: [[], [], [0], [4]]
var copy = xs.slice();
copy[0] = "changed";
print xs; // expect: [0, 1, 2, 3, 4]
try { xs.slice(0.5); } catch (e) { print e; } // expect: slice() expects a whole number but got 0.5.
try { xs.slice(0, nil); } catch (e) { print e; } // expect: slice() expects a number but got nil.
try { xs.slice(0, 1, 2); } catch (e) { print e; } // expect: Expected 0 to 2 arguments but got 3.
