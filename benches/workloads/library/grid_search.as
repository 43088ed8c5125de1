// Dijkstra's search across a grid, with tuples as keys and a heap.
var SIZE = 700;

fun cheapest(n) {
  var best = {(0, 0): 0}, frontier = heap();
  frontier.push((0, 0, 0));
  while (len(frontier) > 0) {
    var (cost, x, y) = frontier.pop();
    if (cost > best[(x, y)]) continue;
    for (var (dx, dy) in ((1, 0), (0, 1), (-1, 0), (0, -1))) {
      var nx = x + dx, ny = y + dy;
      if (nx < 0 or ny < 0 or nx >= n or ny >= n) continue;
      var total = cost + (nx * nx + 3 * ny + nx * ny) % 9 + 1;
      if (total < best.get((nx, ny), INF)) {
        best[(nx, ny)] = total;
        frontier.push((total, nx, ny));
      }
    }
  }
  return best[(n - 1, n - 1)];
}

print cheapest(SIZE);
