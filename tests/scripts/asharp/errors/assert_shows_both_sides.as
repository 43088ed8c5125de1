assert(1 + 1 == 2);
try { assert(nil); } catch (e) { print e; } // expect: Assertion failed.
try { assert((1, "a") == (1, "b"), "pairs"); } catch (e) { print e; } // expect: Assertion failed: pairs: (1, "a") != (1, "b")
try { assert(false, "why"); } catch (e) { print e; } // expect: Assertion failed: why
