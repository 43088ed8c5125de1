// Draws the Mandelbrot set in characters, and estimates its area.
//
//     weft examples/mandelbrot.as [LIMIT]
//
// A point c belongs to the set if z = z * z + c never runs away. Points that last LIMIT turns are taken to belong.

var limit = len(args()) > 0 ? int(args()[0]) : 200_000;

var COLUMNS = 78, ROWS = 31;
var SHADES = " .,:;-=+*%";

// How many turns the point x + yi lasts.
fun lifetime(x, y) {
  var re = 0, im = 0;
  for (var turn in range(limit)) {
    if (re * re + im * im > 4) return turn;
    (re, im) = (re * re - im * im + x, 2 * re * im + y);
  }
  return limit;
}

fun shade(turns) => turns == limit ? "@" : SHADES[min(div(turns, 3), len(SHADES) - 1)];

var dx = 2.8 / COLUMNS, dy = 2.4 / ROWS;
var inside = 0;
for (var row in range(ROWS)) {
  var y = (row - (ROWS - 1) / 2) * dy;
  var lifetimes = list(range(COLUMNS)).map(fun (column) => lifetime(-2.1 + column * dx, y));
  inside += len(lifetimes.filter(fun (turns) => turns == limit));
  print lifetimes.map(shade).join();
}
print f"The area is about {inside * dx * dy:.1f}.";
