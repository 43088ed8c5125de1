// A built-in gives the same by its fast path as when it is called as a value.
var values = [0, -0, 0.5, -0.5, 1.5, 2.5, -2.5, 0.49999999999999994, 7, 1e18, 1e19, -1e19, 1 / 0, 0 / 0, "3.5", nil, true];
fun attempt(f, x) { try { var y = f(x); return [y, 1 / y]; } catch (e) { return e; } }
var pairs = [
  [round, fun (x) { return round(x); }], [int, fun (x) { return int(x); }], [float, fun (x) { return float(x); }],
  [tan, fun (x) { return tan(x); }], [asin, fun (x) { return asin(x); }], [acos, fun (x) { return acos(x); }],
  [atan, fun (x) { return atan(x); }],
  [fun (x) { return [atan2][0](x, -1); }, fun (x) { return atan2(x, -1); }]
];
var agreed = 0;
for (var pair in pairs) for (var x in values) if (str(attempt(pair[0], x)) == str(attempt(pair[1], x))) agreed += 1;
print agreed; // expect: 136

seed_random(1);
var first = [random][0]();
seed_random(1);
print first == random(); // expect: true
