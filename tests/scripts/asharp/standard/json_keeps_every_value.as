import "std:json" as json;
class Point { init(x) { this.x = x; } }
print json.stringify([nil, true, 1.5, 1e21, 1n << 70, "é\n\"", (1, 2), {1: Point(2)}]); // expect: [null,true,1.5,1e+21,1180591620717411303424,"é\n\"",[1,2],{"1":{"x":2}}]
print json.stringify({"a": [], "b": [1]}, 1).lines(); // expect: ["{", " \"a\": [],", " \"b\": [", "  1", " ]", "}"]
print json.parse("[1180591620717411303425, -0, 1e2, 9007199254740992]").map(type); // expect: ["integer", "number", "number", "number"]
print json.parse("1180591620717411303425"); // expect: 1180591620717411303425
print json.parse("\"\\ud83d\\ude00\""); // expect: 😀
print json.parse("{\"a\": 1, \"a\": 2}"); // expect: {"a": 2}

fun refused(f, x) { try { f(x); return false; } catch (e) { return true; } }
print ["", "[1,]", "{1: 2}", "nul", "1 2", "[".repeat(5000)].all(fun (text) => refused(json.parse, text)); // expect: true
var cycle = [];
cycle.push(cycle);
print [cycle, 0 / 0, INF, refused, {(1, 2): 3}].all(fun (x) => refused(json.stringify, x)); // expect: true
