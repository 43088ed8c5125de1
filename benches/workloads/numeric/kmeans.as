// Distances over coordinate lists: k-means gives each point to the nearest of 40 centres, and then moves the centres.
var SIZE = 22000;

var CENTRES = 40;
var seed = 17;

fun coordinates(count) {
  var values = [];
  for (var i = 0; i < count; i += 1) {
    seed = seed * 16807 % 2147483647;
    values.push(seed % 100000 / 100);
  }
  return values;
}

fun nearest(x, y, cxs, cys) {
  var best = 0;
  var least = 1e30;
  for (var c = 0; c < len(cxs); c += 1) {
    var dx = x - cxs[c];
    var dy = y - cys[c];
    var distance = dx * dx + dy * dy;
    if (distance < least) {
      least = distance;
      best = c;
    }
  }
  return best;
}

fun improve(xs, ys, cxs, cys) {
  var counts = list(CENTRES, 0);
  var sum_xs = list(CENTRES, 0);
  var sum_ys = list(CENTRES, 0);
  for (var i = 0; i < len(xs); i += 1) {
    var c = nearest(xs[i], ys[i], cxs, cys);
    counts[c] += 1;
    sum_xs[c] += xs[i];
    sum_ys[c] += ys[i];
  }
  for (var c = 0; c < CENTRES; c += 1) {
    if (counts[c] > 0) {
      cxs[c] = sum_xs[c] / counts[c];
      cys[c] = sum_ys[c] / counts[c];
    }
  }
}

fun main(points) {
  var xs = coordinates(points);
  var ys = coordinates(points);
  var cxs = coordinates(CENTRES);
  var cys = coordinates(CENTRES);
  for (var round = 0; round < 20; round += 1) improve(xs, ys, cxs, cys);
  var total = 0;
  for (var c = 0; c < CENTRES; c += 1) total += cxs[c] + cys[c];
  print fixed(total, 4);
}

main(SIZE);
