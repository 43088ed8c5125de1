fun counted(a, b, step) { var all = []; for (var i in range(a, b, step)) { all.push(i); i += 100; } return all; }
print [counted(0, 5, 2), counted(5, 0, -2), counted(3, 3, 1), list(range(3)), list(range(5, 0, -2))]; // expect: [[0, 2, 4], [5, 3, 1], [], [0, 1, 2], [5, 3, 1]]
print [range(5), range(1, 9, 3), len(range(1, 9, 3)), range(1, 9, 3)[2], sum(range(101))]; // expect: [range(0, 5), range(1, 9, 3), 3, 7, 5050]
print counted(pow(2n, 64), pow(2n, 64) + 2, 1); // expect: [18446744073709551616, 18446744073709551617]
try { counted(0, 1.5, 1); } catch (e) { print e; } // expect: range() expects a whole number but got 1.5.
try { counted(0, 1, 0); } catch (e) { print e; } // expect: The step of a range cannot be 0.
