var xs = [];
print xs.push(1); // expect: nil
xs.push([2]);
print xs; // expect: [1, [2]]
print [xs.pop(), xs.pop(), len(xs)]; // expect: [[2], 1, 0]
var push = xs.push;
push("bound");
print xs; // expect: ["bound"]
try { xs.push(1, 2); } catch (e) { print e; } // expect: Expected 1 arguments but got 2.
try { xs.append(1); } catch (e) { print e; } // expect: Undefined property 'append'.
[].pop(); // expect runtime error: Cannot pop from an empty list.
