print [div(-7, 2), mod(-7, 2), div(7n, -2), mod(7n, -2), mod(-4, 2), div(0, -3), mod(5.5, -2)]; // expect: [-4, 1, -4, -1, 0, 0, -0.5]
print [gcd(12, -18), gcd(pow(6n, 90), pow(10n, 5)), isqrt(99), isqrt(pow(10n, 80) - 1)]; // expect: [6, 32, 9, 9999999999999999999999999999999999999999]
print [pow_mod(2, 1000, 1000000007), pow_mod(3, -1, 7), pow_mod(5, 0, 1), pow_mod(2n, 200, pow(2n, 127) - 1)]; // expect: [688423210, 5, 0, 9444732965739290427392]
try { print mod(1, 0); } catch (e) { print e; } // expect: Division by zero.
try { print pow_mod(2, -1, 4); } catch (e) { print e; } // expect: pow_mod() has no result: the base has no inverse for this modulus.
