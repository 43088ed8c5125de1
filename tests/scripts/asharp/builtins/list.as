print [list(3, 0), list(2), list(0, 1)]; // expect: [[0, 0, 0], [nil, nil], []]
var rows = list(2, []);
rows[0].push(1);
print rows; // expect: [[1], [1]]
try { list(-1, 0); } catch (e) { print e; } // expect: list() expects a count of 0 or more but got -1.
try { list(1.5, 0); } catch (e) { print e; } // expect: list() expects a whole number but got 1.5.
try { list(0 / 0, 0); } catch (e) { print e; } // expect: list() expects a whole number but got nan.
