// What a newcomer writes: swaps, a returned tuple, `map` and `filter`, and operators in a class.
var SIZE = 1000000;

class Vec {
  init(x, y) { this.x = x; this.y = y; }
  operator +(other) => Vec(this.x + other.x, this.y + other.y);
  operator *(n) => Vec(this.x * n, this.y * n);
}

fun split(n) => (div(n, 7), n % 7);

fun main(n) {
  var a = 0, b = 1, place = Vec(0, 0), step = Vec(1, 2);
  for (var i in range(n)) {
    var (weeks, days) = split(i);
    (a, b) = (b, (a + weeks + days) % 1000003);
    place = place + step * days;
  }
  print a;
  print place.y;
  print sum(list(range(n)).map(fun (x) => x % 1000).filter(fun (x) => x % 3 == 0));
}

main(SIZE);
