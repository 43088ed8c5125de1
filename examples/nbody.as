// Follows the Sun and the four giant planets under gravity, and shows how well energy is conserved.
//
//     weft examples/nbody.as [STEPS]
//
// Distances are in astronomical units, time is in years, and masses are scaled so that G is 1.

var steps = len(args()) > 0 ? int(args()[0]) : 500_000;

var SOLAR_MASS = 4 * PI * PI;
var STEP = 0.01;

class Body {
  // A body on a circular orbit of the Sun, which starts `angle` radians round it.
  init(name, suns, radius, angle) {
    var speed = radius > 0 ? sqrt(SOLAR_MASS / radius) : 0;
    this.name = name;
    this.mass = suns * SOLAR_MASS;
    this.x = radius * cos(angle);
    this.y = radius * sin(angle);
    this.vx = -speed * sin(angle);
    this.vy = speed * cos(angle);
  }

  distance(other) {
    var dx = other.x - this.x, dy = other.y - this.y;
    return sqrt(dx * dx + dy * dy);
  }

  // Each of the two pulls the other for `time`.
  attract(other, time) {
    var dx = other.x - this.x, dy = other.y - this.y;
    var squared = dx * dx + dy * dy;
    var pull = time / (squared * sqrt(squared));
    this.vx += dx * other.mass * pull;
    this.vy += dy * other.mass * pull;
    other.vx -= dx * this.mass * pull;
    other.vy -= dy * this.mass * pull;
  }

  drift(time) {
    this.x += this.vx * time;
    this.y += this.vy * time;
  }
}

// One leapfrog step: half a drift, a kick, and half a drift.
fun advance(bodies) {
  for (var body in bodies) body.drift(STEP / 2);
  for (var i in range(len(bodies))) {
    for (var j in range(i)) bodies[i].attract(bodies[j], STEP);
  }
  for (var body in bodies) body.drift(STEP / 2);
}

fun energy(bodies) {
  var total = 0;
  for (var (i, body) in enumerate(bodies)) {
    total += body.mass * (body.vx * body.vx + body.vy * body.vy) / 2;
    for (var other in bodies.slice(0, i)) total -= body.mass * other.mass / body.distance(other);
  }
  return total;
}

var sun = Body("Sun", 1, 0, 0);
var planets = [
  Body("Jupiter", 9.548e-4, 5.203, 0.6),
  Body("Saturn", 2.859e-4, 9.537, 0.9),
  Body("Uranus", 4.366e-5, 19.19, 5.5),
  Body("Neptune", 5.151e-5, 30.07, 5.3)
];
var bodies = planets + [sun];

var before = energy(bodies);
for (var _ in range(steps)) advance(bodies);

print f"After {steps * STEP:.0f} years:";
for (var planet in planets) print f"  {planet.name} is {planet.distance(sun):.1f} AU from the Sun";
print f"Energy went from {before:.6f} to {energy(bodies):.6f}.";
