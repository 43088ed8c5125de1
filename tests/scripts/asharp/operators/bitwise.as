print [12 & 10, 12 | 10, 12 ^ 10, ~5]; // expect: [8, 14, 6, -6]
print [1 << 31, 1 << 32, -16 >> 2, -1 >>> 28]; // expect: [-2147483648, 1, -4, 15]
print [4294967301 | 0, -2.9 | 0, 0 / 0 | 0]; // expect: [5, -2, 0]
print 6 & 1 == 0; // expect: true
print 1 | 2 < 4; // expect: true
print 1 | 6 ^ 3 & 2; // expect: 5
print 3 & 1 << 1; // expect: 2
print 1 << 2 + 1; // expect: 8
