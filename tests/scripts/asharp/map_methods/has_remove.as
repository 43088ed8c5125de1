var m = {"a": nil, 0: "zero", true: 1};
print [m.has("a"), m.has("b"), m.has(-0), m.has("0"), m.has(nil), m.has(0 / 0)]; // expect: [true, false, true, false, false, false]
print [m.remove(0), m.remove(0), m.remove(nil), len(m)]; // expect: ["zero", nil, nil, 2]
print m; // expect: {"a": nil, true: 1}
try { m.has(); } catch (e) { print e; } // expect: Expected 1 arguments but got 0.
try { m.a; } catch (e) { print e; } // expect: Undefined property 'a'.
