fun sign(x) { return x < 0 ? "minus" : x == 0 ? "zero" : "plus"; }
print [sign(-3), sign(0), sign(3)]; // expect: ["minus", "zero", "plus"]
print true ? false ? 1 : 2 : 3; // expect: 2
print nil or 0 ? "0 is true" : missing(); // expect: 0 is true
var a = 0;
var b = false ? a = 1 : a = 2;
print [a, b]; // expect: [2, 2]
print {true ? "k" : "j": false ? 1 : 2}; // expect: {"k": 2}
