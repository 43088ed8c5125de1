class Point { init(x) { this.x = yield(x); } }
var co = fiber(Point, 1);
print co.resume(); // expect: 1
print co.resume(5).x; // expect: 5
print fiber(sqrt, 9).resume(); // expect: 3

co = fiber(yield, "out");
print [co.resume(), co.resume("in"), co.done()]; // expect: ["out", "in", true]

co = fiber(fun () { yield("deep"); });
for (var i = 0; i < 300; i += 1) co = fiber(co.resume);
print co.resume(); // expect: deep

var answers = fiber(fun () { while (true) yield(false); });
print [1, 2, 3].sort(fun (a, b) { return answers.resume(); }); // expect: [1, 2, 3]
