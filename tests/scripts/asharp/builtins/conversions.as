print [str(1.5), str(nil), str("a"), str([1, "b"])]; // expect: ["1.5", "nil", "a", "[1, \"b\"]"]
print [int(2.9), int(-2.9), int(-0.5), int("42"), int(" 7.9 "), int(true), int(1e30)]; // expect: [2, -2, 0, 42, 7, 1, 1e+30]
print [float(2), float("2.5e3"), float(".5"), float("1_000"), float("0xff"), float(false)]; // expect: [2, 2500, 0.5, 1000, 255, 0]
print [float("nan"), float("inf"), float("-inf"), float("-0")]; // expect: [nan, inf, -inf, -0]
print [bool(nil), bool(false), bool(0), bool(""), bool([])]; // expect: [false, false, true, true, true]
try { int("12abc"); } catch (e) { print e; } // expect: Cannot convert "12abc" to a number.
try { int(1 / 0); } catch (e) { print e; } // expect: int() expects a finite number but got inf.
try { int(nil); } catch (e) { print e; } // expect: int() expects a number, string or boolean but got nil.
try { float("Nancy"); } catch (e) { print e; } // expect: Cannot convert "Nancy" to a number.
