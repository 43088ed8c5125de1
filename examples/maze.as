// Digs a maze and finds the way through it, with a priority queue from another file.
//
//     weft examples/maze.as [COLUMNS ROWS [SEED]]

import "modules/heap.as" as heap;

var options = args();
var width = 2 * (len(options) > 0 ? int(options[0]) : 38) + 1;
var height = 2 * (len(options) > 1 ? int(options[1]) : 11) + 1;
if (len(options) > 2) seed_random(int(options[2]));

// The grid is one list, row after row. Rooms are at odd rows and columns, with walls between them.
var grid = list(width * height, "#");
var entrance = width + 1;
var goal = len(grid) - width - 2;

fun is_inside(place) {
  return place >= entrance and place <= goal and place % width != 0 and place % width != width - 1;
}

// Prim's algorithm: of all the doors at the edge of what is dug, open the one that drew the lowest lot.
// Gives, for each place, the one from which it was reached.
fun dig() {
  var came_from = {};
  var doors = heap.Heap(fun (a, b) { return a["lot"] < b["lot"]; });
  doors.add({"lot": 0, "from": entrance, "step": 0});
  while (!doors.is_empty()) {
    var door = doors.take();
    var wall = door["from"] + door["step"];
    var room = wall + door["step"];
    if (grid[room] == " ") continue;
    grid[wall] = grid[room] = " ";
    came_from[wall] = door["from"];
    came_from[room] = wall;
    for (var step in [1, -1, width, -width]) {
      if (is_inside(room + step)) doors.add({"lot": random(), "from": room, "step": step});
    }
  }
  return came_from;
}

// The passages form a tree, so there is just one way back from the goal.
var came_from = dig();
var steps = 0;
for (var place = goal; place != entrance; place = came_from[place]) {
  grid[place] = ".";
  steps += 1;
}
grid[entrance] = "S";
grid[goal] = "G";

for (var start = 0; start < len(grid); start += width) print grid.slice(start, start + width).join();
print "From S to G is " + steps + " steps.";
