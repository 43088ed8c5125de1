// A stencil on a grid: heat spreads over a plate from its hot top edge.
var SIZE = 600;

var ROWS = 100;
var COLUMNS = 120;

fun plate() {
  var grid = [list(COLUMNS, 100)];
  for (var i = 1; i < ROWS; i += 1) grid.push(list(COLUMNS, 0));
  return grid;
}

fun diffuse(grid, next, rate) {
  for (var i = 1; i < ROWS - 1; i += 1) {
    for (var j = 1; j < COLUMNS - 1; j += 1) {
      var around = grid[i - 1][j] + grid[i + 1][j] + grid[i][j - 1] + grid[i][j + 1];
      next[i][j] = grid[i][j] + rate * (around - 4 * grid[i][j]);
    }
  }
}

fun main(steps) {
  var grid = plate();
  var next = plate();
  for (var step = 0; step < steps; step += 1) {
    diffuse(grid, next, 0.2);
    var old = grid;
    grid = next;
    next = old;
  }
  var total = 0;
  for (var row in grid) {
    for (var cell in row) total += cell;
  }
  print fixed(total, 3);
}

main(SIZE);
