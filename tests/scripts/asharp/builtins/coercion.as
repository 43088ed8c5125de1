print [sqrt("16"), floor(" 2.5 "), pow("2", "3"), max("10", 9), abs("-0x10")]; // expect: [4, 2, 8, 10, 16]
print fixed("2.25", "1"); // expect: 2.2
try { sqrt("four"); } catch (e) { print e; } // expect: Cannot convert "four" to a number.
try { floor(""); } catch (e) { print e; } // expect: Cannot convert "" to a number.
try { abs("nan"); } catch (e) { print e; } // expect: Cannot convert "nan" to a number.
