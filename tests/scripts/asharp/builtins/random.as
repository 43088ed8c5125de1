fun draw() { return str([random(), random(), random()]); }
seed_random(42);
var first = draw();
print first == draw(); // expect: false
print seed_random(42); // expect: nil
print first == draw(); // expect: true
seed_random(43);
print first == draw(); // expect: false

// SplitMix64 from state 0 begins 0xe220a8397b1dcdaf, and a seed means the same in every release.
seed_random(0);
print floor(random() * pow(2, 32)) == 0xe220a839; // expect: true

var tenths = list(10, 0);
for (var i = 0; i < 5000; i += 1) tenths[floor(random() * 10)] += 1;
print min(tenths) > 420 and max(tenths) < 580; // expect: true
try { seed_random(nil); } catch (e) { print e; } // expect: seed_random() expects a number but got nil.
