print ["hello".slice(1, 3), "hello".slice(-3), "hello".slice(), "hello".slice(4, 2)]; // expect: ["el", "llo", "hello", ""]
print ["añ😀b".slice(1, 3), "añ😀b".slice(-1), "añ😀b".slice(2, 99)]; // expect: ["ñ😀", "b", "😀b"]
print ["banana".find("an"), "banana".find("an", 2), "banana".find("a", -1), "banana".find("x")]; // expect: [1, 3, 5, -1]
print ["😀é😀é".find("é"), "😀é😀é".find("é", 2), "abc".find(""), "abc".find("", 9)]; // expect: [1, 3, 0, 3]
print [("a".repeat(20) + "b").find("aab"), "a".repeat(20).find("ab"), "a".find("ab")]; // expect: [18, -1, -1]
var long = "é".repeat(100) + "x" + "😀".repeat(100);
print [long.find("x"), long.slice(99, 102), long[200], long[32]]; // expect: [100, "éx😀", "😀", "é"]
try { "abc".slice(1.5); } catch (e) { print e; } // expect: slice() expects a whole number but got 1.5.
try { "abc".find(1); } catch (e) { print e; } // expect: find() expects a string but got number.
try { "abc".size(); } catch (e) { print e; } // expect: Only instances have properties.
