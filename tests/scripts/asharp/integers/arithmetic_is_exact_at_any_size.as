print 123456789n * 987654321 % 1000000007; // expect: 259106859
print [type(12n), 0xffn, 1_000n, -7n / 2, -7n % 2, 7n / -2n]; // expect: ["integer", 255, 1000, -3, -1, -3]
print 9223372036854775807n + 1; // expect: 9223372036854775808
print -(-9223372036854775808n); // expect: 9223372036854775808
print pow(2n, 200) - 1; // expect: 1606938044258990275541962092341162602522202993782792835301375
print pow(10n, 40) / pow(10n, 38) + pow(10n, 40) % 7; // expect: 104
print integer("-123456789012345678901234567890123456789012") + 12; // expect: -123456789012345678901234567890123456789000
print [integer(1e21), integer(" 0x1_0 "), integer(-0)]; // expect: [1000000000000000000000, 16, 0]
try { print 1n / 0; } catch (e) { print e; } // expect: Division by zero.
try { print integer(1.5); } catch (e) { print e; } // expect: integer() expects a whole number but got 1.5.
try { print integer("1.0"); } catch (e) { print e; } // expect: Cannot convert "1.0" to an integer.
