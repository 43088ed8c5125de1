print [min(1, 2), min(2, 1), max(1, 2), max(2, 1)]; // expect: [1, 1, 2, 2]
print [min(7), min(3, 1, 2), max(3, 5, 4, -1)]; // expect: [7, 1, 5]
print [min([3, 1, 2]), max([3, 1, 2])]; // expect: [1, 3]
print [min(0, -0), min(-0, 0), max(0, -0), max(-0, 0)]; // expect: [-0, -0, 0, 0]
var nan = 0 / 0;
print [min(nan, 1), min(1, nan), max(nan, 1), max(1, nan, 2)]; // expect: [nan, nan, nan, nan]
try { min(); } catch (e) { print e; } // expect: Expected at least 1 arguments but got 0.
try { max([]); } catch (e) { print e; } // expect: max() expects a number but got an empty list.
try { min(1, nil); } catch (e) { print e; } // expect: min() expects a number but got nil.
try { max([1], [2]); } catch (e) { print e; } // expect: max() expects a number but got list.
