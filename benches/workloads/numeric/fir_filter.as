// A short inner loop: a filter of 31 taps smooths a signal, which changes a little after each pass.
var SIZE = 600;

fun triangle(half) {
  var taps = [];
  for (var k = -half; k <= half; k += 1) taps.push((half + 1 - abs(k)) / ((half + 1) * (half + 1)));
  return taps;
}

fun convolve(signal, taps) {
  var output = [];
  for (var i = len(taps) - 1; i < len(signal); i += 1) {
    var sum = 0;
    for (var k = 0; k < len(taps); k += 1) sum += taps[k] * signal[i - k];
    output.push(sum);
  }
  return output;
}

fun main(blocks) {
  var taps = triangle(15);
  var signal = [];
  for (var i = 0; i < 2000; i += 1) signal.push(i * i % 101 / 10);
  var total = 0;
  for (var block = 0; block < blocks; block += 1) {
    var output = convolve(signal, taps);
    var at = block % len(output);
    total += output[at];
    signal[at + 30] = output[at];
  }
  print fixed(total, 6);
}

main(SIZE);
