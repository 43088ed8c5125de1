fun leave(how) {
  for (var turn in [1, 2]) {
    try {
      try {
        if (how == "return") return "result";
        if (how == "break") break;
        if (how == "continue") continue;
        if (how == "throw") throw "thrown";
        if (how == "fail") [][0];
      } finally { write("inner "); }
    } catch (e) { write(e, " "); } finally { write("outer "); }
    return "end";
  }
  return "after";
}
print leave("none"); // expect: inner outer end
print leave("return"); // expect: inner outer result
print leave("break"); // expect: inner outer after
print leave("continue"); // expect: inner outer inner outer after
print leave("throw"); // expect: inner thrown outer end
print leave("fail"); // expect: inner Index 0 is out of range (length 0). outer end
fun overrule() { try { throw 1; } finally { return 2; } }
print overrule(); // expect: 2
