fun fail(what) { throw what; }
try { fail([1, 2]); print "skipped"; } catch (error) { print error[1]; } // expect: 2
try { nil(); } catch (error) { print error; } // expect: Can only call functions and classes.
try { throw (1 + 2); } catch (error) { print error; } // expect: 3
try { throw -1; } catch (error) { print error; } // expect: -1
try {
  try { throw "inner"; } catch (error) { throw error + " and outer"; }
} catch (error) {
  print error; // expect: inner and outer
}
throw "nobody catches"; // expect runtime error: Uncaught exception: nobody catches
