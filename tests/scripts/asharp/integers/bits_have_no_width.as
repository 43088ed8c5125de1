var hash = 0xcbf29ce484222325n;
for (var c in "weft") hash = (hash ^ ord(c)) * 0x100000001b3n & 0xffffffffffffffffn;
print f"{hash:x}"; // expect: 3d8b12f619f6348b
print [1n << 70, -1n >> 200, ~5n, -6n & 0xff, (1n << 130 | 3) ^ 1n << 130]; // expect: [1180591620717411303424, -1, -6, 250, 3]
try { print 1n << -1; } catch (e) { print e; } // expect: Can't shift an integer by a negative count.
try { print -1n >>> 1; } catch (e) { print e; } // expect: Can't use '>>>' on a negative integer.
