// Integers and bits: a table-driven CRC-32 of the bytes of a xorshift generator, and a count of its one bits.
var SIZE = 4500000;

fun crc_table() {
  var table = [];
  for (var byte = 0; byte < 256; byte += 1) {
    var crc = byte;
    for (var i = 0; i < 8; i += 1) crc = (crc & 1) == 1 ? (crc >>> 1) ^ 0xedb88320 : crc >>> 1;
    table.push(crc);
  }
  return table;
}

fun ones(x) {
  x -= (x >>> 1) & 0x55555555;
  x = (x & 0x33333333) + ((x >>> 2) & 0x33333333);
  x = (x + (x >>> 4)) & 0x0f0f0f0f;
  x += x >>> 8;
  return (x + (x >>> 16)) & 0x3f;
}

fun main(n) {
  var table = crc_table();
  var state = 2463534242;
  var crc = 0xffffffff;
  var total = 0;
  for (var i = 0; i < n; i += 1) {
    state = state ^ (state << 13);
    state = state ^ (state >>> 17);
    state = state ^ (state << 5);
    crc = table[(crc ^ state) & 0xff] ^ (crc >>> 8);
    total += ones(state);
  }
  print crc >>> 1;
  print total;
}

main(SIZE);
