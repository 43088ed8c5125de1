var inner = fiber(fun () { yield(1); throw "up"; });
var outer = fiber(fun () { for (var x in inner) yield(x); });
print outer.resume(); // expect: 1
try { outer.resume(); } catch (e) { print e; } // expect: up
print [inner.done(), outer.done()]; // expect: [true, true]

var careful = fiber(fun () {
  try { yield(1); [][0]; } catch (e) { yield(e); }
});
careful.resume();
print careful.resume(); // expect: Index 0 is out of range (length 0).

var unfit = fiber(fun (a) {});
try { unfit.resume(); } catch (e) { print e; } // expect: Expected 1 arguments but got 0.
print unfit.done(); // expect: true
