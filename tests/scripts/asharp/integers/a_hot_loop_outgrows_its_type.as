var (x, sum) = (1n, 0n);
for (var i in range(20000)) {
  x = x * 48271 % 2147483647n;
  sum += i < 19990 ? x & 255 : x << 70;
}
print sum; // expect: 15174061944890593378973480573528
