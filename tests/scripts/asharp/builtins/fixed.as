print fixed(3.14159, 2); // expect: 3.14
print fixed(2, 3); // expect: 2.000
print fixed(-1.996, 2); // expect: -2.00
print [fixed(0.5, 0), fixed(1.5, 0), fixed(2.5, 0), fixed(1.005, 2)]; // expect: ["0", "2", "2", "1.00"]
print fixed(1e21, 1); // expect: 1000000000000000000000.0
print [fixed(0 / 0, 2), fixed(-1 / 0, 2)]; // expect: ["nan", "-inf"]
try { fixed(1, -1); } catch (e) { print e; } // expect: fixed() expects a number from 0 to 100 but got -1.
try { fixed(1, 1e9); } catch (e) { print e; } // expect: fixed() expects a number from 0 to 100 but got 1000000000.
try { fixed(1, 1.5); } catch (e) { print e; } // expect: fixed() expects a whole number but got 1.5.
