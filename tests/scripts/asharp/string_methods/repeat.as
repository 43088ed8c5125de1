print ["ab".repeat(3), "é".repeat(5), "ab".repeat(0), "".repeat(1e18)]; // expect: ["ababab", "ééééé", "", ""]
try { "a".repeat(-1); } catch (e) { print e; } // expect: repeat() expects a count of 0 or more but got -1.
try { "a".repeat(0.5); } catch (e) { print e; } // expect: repeat() expects a whole number but got 0.5.
"ab".repeat(1e19); // expect runtime error: Out of memory: the allocation is too large for the heap.
