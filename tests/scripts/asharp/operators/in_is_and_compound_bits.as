class A {} class B < A {} class C {}
print [2 in [1, 2], "ef" in "weft", 1 in {1: nil}, 4 in range(0, 9, 2), 3 in (1, 2), 1 in set([1])]; // expect: [true, true, true, true, false, true]
print [B() is A, A() is B, B() is C, 1 is A, [1] + [2]]; // expect: [true, false, false, false, [1, 2]]
var bits = 12, in = 1;
bits &= 10; bits |= in; bits ^= 3; bits <<= 2; bits >>= 1; bits >>>= 1;
print bits; // expect: 10
try { print 1 in 2; } catch (e) { print e; } // expect: The right side of 'in' must be a container, not number.
try { print nil is nil; } catch (e) { print e; } // expect: The right side of 'is' must be a class, not nil.
