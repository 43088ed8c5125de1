import "std:regex" as regex;
print regex.find("(a)|(b)", "cb");                    // expect: ["b", nil, "b"]
print regex.find("z", "cb");                          // expect: nil
print regex.find_all("\d+", "1 22 é333");             // expect: ["1", "22", "333"]
print regex.find_all("(\w)=(\d)", "a=1, b=2");        // expect: [("a", "1"), ("b", "2")]
print regex.replace("(\w)=(\d)", "a=1", "$2$$\1");    // expect: 1$a
print regex.replace("", "éa", "-");                   // expect: -é-a-
print regex.split("\s*(,)\s*", "a , b");              // expect: ["a", ",", "b"]
print regex.find("(a*)*b", "a".repeat(200));          // expect: nil
try { regex.find("(", ""); } catch (e) { print "unclosed group" in e; } // expect: true
