print [len(""), len("héllo😀"), len([1, [2, 3]]), len({"a": 1})]; // expect: [0, 6, 2, 1]
try { len(5); } catch (e) { print e; } // expect: len() expects a string, list or map but got number.

class Point { norm() {} }
print [type(nil), type(true), type(1), type("")]; // expect: ["nil", "boolean", "number", "string"]
print [type([]), type({}), type(Point), type(Point())]; // expect: ["list", "map", "class", "instance"]
print [type(len), type(fun () {}), type(Point().norm), type([].pop)]; // expect: ["function", "function", "function", "function"]
