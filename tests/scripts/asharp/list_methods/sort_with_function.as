print ["ccc", "b", "aa", "a", "dd"].sort(fun (a, b) { return len(a) < len(b); }); // expect: ["b", "a", "aa", "dd", "ccc"]

class Order { descending(a, b) { return a > b; } }
print [1, 3, 2].sort(Order().descending); // expect: [3, 2, 1]

var xs = [3, 1, 2];
try { xs.sort(fun (a, b) { throw "from the comparison"; }); } catch (e) { print e; } // expect: from the comparison
try { xs.sort(fun (a) {}); } catch (e) { print e; } // expect: Expected 1 arguments but got 2.
try { xs.sort("ascending"); } catch (e) { print e; } // expect: sort() expects a function but got string.
print xs; // expect: [3, 1, 2]

// The list is sorted as it was when the sort began.
print xs.sort(fun (a, b) { while (len(xs) > 0) xs.pop(); return a < b; }); // expect: [1, 2, 3]

// A comparison that contradicts itself loses no element.
var many = [];
for (var i = 0; i < 100; i += 1) many.push(i);
var before = str(many);
print str(many.sort(fun (a, b) { return random() < 0.5; }).sort()) == before; // expect: true
