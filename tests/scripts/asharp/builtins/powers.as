print [sqrt(64), sqrt(2), sqrt(-0), sqrt(0 / 0)]; // expect: [8, 1.4142135623730951, -0, nan]
print [pow(2, 10), pow(2, -1), pow(0, 0), pow(-8, 0.5)]; // expect: [1024, 0.5, 1, nan]
print [exp(0), fixed(exp(1), 9)]; // expect: [1, "2.718281828"]
print [log(1), fixed(log(10), 9), log(0), log(-1)]; // expect: [0, "2.302585093", -inf, nan]
try { pow(2, nil); } catch (e) { print e; } // expect: pow() expects a number but got nil.
sqrt(-1); // expect runtime error: sqrt() expects a number that is not negative but got -1.
