var m = {"b": 1, "a": 2, "c": 3};
m["b"] = 4;
m.remove("a");
m["a"] = 5;
print [m.keys(), m.values()]; // expect: [["b", "c", "a"], [4, 3, 5]]
m.keys().pop();
print len(m); // expect: 3
var empty = {};
print [empty.keys(), empty.values()]; // expect: [[], []]

// The order survives heavy removal.
var window = {};
for (var i = 0; i < 1000; i += 1) {
  window[i] = i;
  window.remove(i - 3);
}
print window.keys(); // expect: [997, 998, 999]
