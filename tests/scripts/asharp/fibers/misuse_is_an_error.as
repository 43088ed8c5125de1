var co = fiber(fun () {
  try { co.resume(); } catch (e) { print e; } // expect: Can't resume a fiber that is running.
  try { for (var x in co) {} } catch (e) { print e; } // expect: Can't resume a fiber that is running.
  try { [2, 1].sort(fun (a, b) { yield(); }); } catch (e) { print e; }
  // expect: Can't yield across a built-in or a host function.
  try { yield(1, 2); } catch (e) { print "two"; } // expect: two
});
co.resume();
try { co.resume(); } catch (e) { print e; } // expect: Can't resume a fiber that is done.
try { fiber(3); } catch (e) { print "no function"; } // expect: no function
yield(1); // expect runtime error: Can't yield outside a fiber.
