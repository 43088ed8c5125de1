var pi = 4 * atan(1);
print fixed(pi, 12); // expect: 3.141592653590
print [sin(0), cos(0), tan(0)]; // expect: [0, 1, 0]
print fixed(sin(pi / 6), 9); // expect: 0.500000000
print fixed(cos(pi / 3), 9); // expect: 0.500000000
print fixed(tan(pi / 4), 9); // expect: 1.000000000
print fixed(asin(1) / pi, 9); // expect: 0.500000000
print fixed(acos(-1) / pi, 9); // expect: 1.000000000
print fixed(atan2(1, -1) / pi, 9); // expect: 0.750000000
print [asin(2), acos(2), sin(1 / 0)]; // expect: [nan, nan, nan]
try { atan2(1); } catch (e) { print e; } // expect: Expected 2 arguments but got 1.
