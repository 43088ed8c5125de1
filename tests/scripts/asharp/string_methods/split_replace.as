print "a,b,,c,".split(","); // expect: ["a", "b", "", "c", ""]
print ["a--b---c".split("--"), "abc".split("x"), "".split(",")]; // expect: [["a", "b", "-c"], ["abc"], [""]]
print ["añ😀".split(""), "".split("")]; // expect: [["a", "ñ", "😀"], []]
print [" two\t words\n".split(), " ".split()]; // expect: [["two", "words"], []]
print ["a.b.c".replace(".", "::"), "aaa".replace("aa", "b"), "abc".replace("x", "y")]; // expect: ["a::b::c", "ba", "abc"]
print ["añ".replace("", "-"), "banana".replace("a", "")]; // expect: ["-a-ñ-", "bnn"]
try { "a".split(nil); } catch (e) { print e; } // expect: split() expects a string but got nil.
try { "a".replace("a", 1); } catch (e) { print e; } // expect: replace() expects a string but got number.
