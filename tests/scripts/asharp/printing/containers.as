class Point { norm() {} }
print [Point, Point(), Point().norm, fun () {}, len, [].pop]; // expect: [Point, Point instance, <fn norm>, <fn>, <native fn>, <native fn>]
print ["quote\" slash\\ \n\t\r\u{1b}"]; // expect: ["quote\" slash\\ \n\t\r\u{1b}"]
print {"a": [1, {}], 2: nil}; // expect: {"a": [1, {}], 2: nil}

var shared = [1];
print [shared, shared]; // expect: [[1], [1]]

var xs = [1];
var m = {"xs": xs};
xs.push(xs);
xs.push(m);
print xs; // expect: [1, [...], {"xs": [...]}]
m["m"] = m;
print m; // expect: {"xs": [1, [...], {...}], "m": {...}}
