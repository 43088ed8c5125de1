// Integers of 64 bits: SplitMix64 feeds an FNV-1a hash.
var SIZE = 3000000;
var MASK = 0xffffffffffffffffn;

fun mix(z) {
  z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9n & MASK;
  z = (z ^ z >> 27) * 0x94d049bb133111ebn & MASK;
  return z ^ z >> 31;
}

fun main(n) {
  var state = 0n, hash = 0xcbf29ce484222325n;
  for (var i in range(n)) {
    state = state + 0x9e3779b97f4a7c15n & MASK;
    hash = (hash ^ mix(state) & 0xff) * 0x100000001b3n & MASK;
  }
  print hash;
}

main(SIZE);
