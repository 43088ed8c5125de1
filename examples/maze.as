// Digs a maze and finds the way through it.
//
//     weft examples/maze.as [COLUMNS ROWS [SEED]]

var options = args().map(int);
var (columns, rows) = len(options) > 1 ? options.slice(0, 2) : (38, 11);
if (len(options) > 2) seed_random(options[2]);

// A place is (x, y). Rooms are at odd coordinates, with walls between them.
var width = 2 * columns + 1, height = 2 * rows + 1;
var entrance = (1, 1), goal = (width - 2, height - 2);

// Prim's algorithm: of all the doors at the edge of what is dug, open the one that drew the lowest lot.
// Gives, for each place that is dug, the one from which it was reached.
fun dig() {
  var came_from = {};
  var doors = heap();
  doors.push((0, entrance, (0, 0)));
  while (len(doors) > 0) {
    var (_, (x, y), (dx, dy)) = doors.pop();
    var wall = (x + dx, y + dy), room = (x + 2 * dx, y + 2 * dy);
    if (room in came_from) continue;
    came_from[wall] = (x, y);
    came_from[room] = wall;
    for (var step in [(1, 0), (-1, 0), (0, 1), (0, -1)]) {
      if (room[0] + step[0] in range(1, width - 1) and room[1] + step[1] in range(1, height - 1)) {
        doors.push((random(), room, step));
      }
    }
  }
  return came_from;
}

// The passages form a tree, so there is just one way back from the goal.
var came_from = dig();
var way = set();
for (var place = goal; place != entrance; place = came_from[place]) way.add(place);

fun mark(place) {
  if (place == entrance) return "S";
  if (place == goal) return "G";
  return place in way ? "." : place in came_from ? " " : "#";
}

for (var y in range(height)) print list(range(width)).map(fun (x) => mark((x, y))).join();
print f"From S to G is {len(way)} steps.";
