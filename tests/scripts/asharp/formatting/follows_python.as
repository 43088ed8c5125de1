var (name, x, n) = ("Ada", 3.14159, 1234567);
print f"[{name:<6}|{name:*^7}|{x:8.3f}|{n:,}|{255:08x}|{-5:+05d}|{5:#b}]"; // expect: [Ada   |**Ada**|   3.142|1,234,567|000000ff|-0005|0b101]
print f"{{{n}}} {0.256:.1%} {n:.2e} {x:.3g} {1234:010,} {pow(10n, 20):_} {65:c}"; // expect: {1234567} 25.6% 1.23e+06 3.14 00,001,234 100_000_000_000_000_000_000 A
print f"{name!r} { {"a": 1}["a"] } {n > 0 ? "+" : "-"} {x:{4 + 3}.{1}f} \u{e9}{[f"{1}"]}"; // expect: "Ada" 1 +     3.1 é["1"]
try { print f"{x:d}"; } catch (e) { print e; } // expect: The format 'd' needs a whole number but got 3.14159.
try { print f"{name:f}"; } catch (e) { print e; } // expect: The format 'f' needs a number but got string.
print "${x} {x}"; // expect: ${x} {x}
