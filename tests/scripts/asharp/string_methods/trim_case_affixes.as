print [" \t a b\r\n".trim(), "\u{a0}a".trim(), "a".trim(), " ".trim()]; // expect: ["a b", "a", "a", ""]
print ["Hello 1".upper(), "Hello 1".lower(), "straße é".upper(), "ΟΔΟΣ É".lower()]; // expect: ["HELLO 1", "hello 1", "STRASSE É", "οδος é"]
print "é ".repeat(40000).upper() == "É ".repeat(40000); // expect: true
print ["hello".starts_with("he"), "hello".starts_with("lo"), "".starts_with("")]; // expect: [true, false, true]
print ["hello".ends_with("lo"), "hello".ends_with("he"), "o".ends_with("lo")]; // expect: [true, false, false]
try { "a".starts_with(nil); } catch (e) { print e; } // expect: starts_with() expects a string but got nil.
try { "a".trim(" "); } catch (e) { print e; } // expect: Expected 0 arguments but got 1.
