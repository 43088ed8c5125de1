// Draws the Mandelbrot set in characters, and estimates its area.
//
//     weft examples/mandelbrot.as [LIMIT]
//
// A point c belongs to the set if z = z * z + c never runs away. Points that last LIMIT turns are taken to belong.

var limit = len(args()) > 0 ? int(args()[0]) : 200_000;

var COLUMNS = 78;
var ROWS = 31;
var SHADES = " .,:;-=+*%";

// How many turns the point x + yi lasts.
fun lifetime(x, y) {
  var re = 0;
  var im = 0;
  for (var turn = 0; turn < limit; turn += 1) {
    var re2 = re * re;
    var im2 = im * im;
    if (re2 + im2 > 4) return turn;
    im = 2 * re * im + y;
    re = re2 - im2 + x;
  }
  return limit;
}

fun shade(turns) {
  if (turns == limit) return "@";
  return SHADES[min(floor(turns / 3), len(SHADES) - 1)];
}

var dx = 2.8 / COLUMNS;
var dy = 2.4 / ROWS;
var inside = 0;
for (var row = 0; row < ROWS; row += 1) {
  var line = "";
  for (var column = 0; column < COLUMNS; column += 1) {
    var turns = lifetime(-2.1 + column * dx, (row - (ROWS - 1) / 2) * dy);
    if (turns == limit) inside += 1;
    line += shade(turns);
  }
  print line;
}
print "The area is about " + fixed(inside * dx * dy, 1) + ".";
