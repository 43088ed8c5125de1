fun dive() { fiber(dive).resume(); } // expect runtime error: Stack overflow.
try { dive(); } catch (e) { print "never"; }
// no stress
