fun less(a, b) { [1, 2].sort(less); } // expect runtime error: Stack overflow.
less(1, 2);
// no stress
