// Each run of a literal makes a map of its own, and a repeated key keeps its first place and its last value.
fun point(x, y) { return {"x": x, "y": y}; }
var first = point(1, 2);
first.remove("x");
first["z"] = 3;
print [first, point(4, 5)]; // expect: [{"y": 2, "z": 3}, {"x": 4, "y": 5}]

fun twice(a, b) { return {"k": a, "other": 0, "k": b}; }
print twice(1, 2); // expect: {"k": 2, "other": 0}
