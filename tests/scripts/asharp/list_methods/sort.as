var xs = [10, 9, -1 / 0, 2.5, -3, 0];
print xs.sort() == xs; // expect: true
print xs; // expect: [-inf, -3, 0, 2.5, 9, 10]
print [0 / 0, 0, 1, -0, 0, -1].sort(); // expect: [-1, 0, -0, 0, 1, nan]
print ["b", "é", "B", "", "ab", "a", "a\0"].sort(); // expect: ["", "B", "a", "a\0", "ab", "b", "é"]
print ["long prefix b", "long prefix a"].sort(); // expect: ["long prefix a", "long prefix b"]
print [3, "2", 1].sort(); // expect: [1, "2", 3]
print [[].sort(), [nil].sort()]; // expect: [[], [nil]]

var mixed = [2, 1, nil];
try { mixed.sort(); } catch (e) { print e; } // expect: sort() expects numbers or strings but got nil.
print mixed; // expect: [2, 1, nil]
try { [1, "one"].sort(); } catch (e) { print e; } // expect: Cannot convert "one" to a number.
