// `break` and `continue` drop variables from inside and outside each `try` that they leave.
fun run() {
  var seen = [];
  try {
    for (var n in [1, 2, 3, 4, 5]) {
      var outer = n * 10;
      try {
        var inner = outer + 1;
        try {
          if (n == 1) continue;
          if (n == 2) throw inner;
          if (n == 4) break;
        } catch (e) {
          seen.push(e);
          continue;
        }
        seen.push(inner);
      } catch (e) {
        seen.push("never");
      }
    }
    throw seen;
  } catch (e) {
    return e;
  }
}
print run(); // expect: [21, 31]
