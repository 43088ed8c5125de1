fun is_five(x) { return x == 5; }
print [is_five(5n), is_five(5), is_five("5"), 0n == -0, 1n != 1]; // expect: [true, true, false, true, false]
print [9007199254740993n == 9007199254740992, 9007199254740993n > 9007199254740992, 1n < 1.5, pow(2n, 1024) < INF]; // expect: [false, true, true, true]
var dense = {};
for (var i = 0; i < 40; i += 1) dense[i] = i;
dense[3n] = "three";
print [len(dense), dense[3], dense.remove(39n), dense.has(39)]; // expect: [40, "three", 39, false]
var m = {2n: "two", pow(2n, 80): "vast"};
print [m[2], m[pow(2, 80)], type(m.keys()[0]), ["a", "b"][1n], [1, 2].index_of(2n)]; // expect: ["two", "vast", "integer", "b", 1]
