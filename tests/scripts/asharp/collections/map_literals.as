var key = "b";
var map = {key: 1, "a": 2, 1 + 1: true, false: {},};
print map; // expect: {"b": 1, "a": 2, 2: true, false: {}}
print map["missing"]; // expect: nil
map = {"k": 1, "k": 2};
map["self"] = map;
print map; // expect: {"k": 2, "self": {...}}
map[nil] = 1; // expect runtime error: A map key cannot be nil or nan.
