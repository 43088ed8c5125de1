// Shortest paths between all pairs of nodes, in random graphs of up to 150 nodes that together have this many.
var SIZE = 900;

var FAR = 1000000;
var seed = 5;

fun draw(limit) {
  seed = seed * 16807 % 2147483647;
  return seed % limit;
}

fun graph(n) {
  var dist = [];
  for (var i = 0; i < n; i += 1) {
    var row = list(n, FAR);
    for (var edge = 0; edge < 6; edge += 1) {
      var to = draw(n);
      row[to] = draw(100) + 1;
    }
    row[i] = 0;
    dist.push(row);
  }
  return dist;
}

fun shorten(dist) {
  var n = len(dist);
  for (var k = 0; k < n; k += 1) {
    for (var i = 0; i < n; i += 1) {
      for (var j = 0; j < n; j += 1) {
        var through = dist[i][k] + dist[k][j];
        if (through < dist[i][j]) dist[i][j] = through;
      }
    }
  }
}

fun main(nodes) {
  var total = 0;
  for (var left = nodes; left > 0; left -= 150) {
    var dist = graph(min(left, 150));
    shorten(dist);
    for (var row in dist) {
      for (var length in row) if (length < FAR) total += length;
    }
  }
  print total;
}

main(SIZE);
