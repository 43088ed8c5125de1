// Floating point on fields: the Sun and the four giant planets, stepped under gravity.
var SIZE = 550000;

var SOLAR_MASS = 4 * 3.141592653589793 * 3.141592653589793;
var DAYS = 365.24;

class Body {
  init(x, y, z, vx, vy, vz, mass) {
    this.x = x;
    this.y = y;
    this.z = z;
    this.vx = vx * DAYS;
    this.vy = vy * DAYS;
    this.vz = vz * DAYS;
    this.mass = mass * SOLAR_MASS;
  }
}

fun advance(bodies, dt) {
  var n = len(bodies);
  for (var i = 0; i < n; i += 1) {
    var a = bodies[i];
    var x = a.x;
    var y = a.y;
    var z = a.z;
    var vx = a.vx;
    var vy = a.vy;
    var vz = a.vz;
    var mass = a.mass;
    for (var j = i + 1; j < n; j += 1) {
      var b = bodies[j];
      var dx = x - b.x;
      var dy = y - b.y;
      var dz = z - b.z;
      var squared = dx * dx + dy * dy + dz * dz;
      var scale = dt / (squared * sqrt(squared));
      var pull = b.mass * scale;
      vx -= dx * pull;
      vy -= dy * pull;
      vz -= dz * pull;
      pull = mass * scale;
      b.vx += dx * pull;
      b.vy += dy * pull;
      b.vz += dz * pull;
    }
    a.vx = vx;
    a.vy = vy;
    a.vz = vz;
    a.x = x + dt * vx;
    a.y = y + dt * vy;
    a.z = z + dt * vz;
  }
}

fun energy(bodies) {
  var total = 0;
  for (var i = 0; i < len(bodies); i += 1) {
    var a = bodies[i];
    total += 0.5 * a.mass * (a.vx * a.vx + a.vy * a.vy + a.vz * a.vz);
    for (var j = i + 1; j < len(bodies); j += 1) {
      var b = bodies[j];
      var dx = a.x - b.x;
      var dy = a.y - b.y;
      var dz = a.z - b.z;
      total -= a.mass * b.mass / sqrt(dx * dx + dy * dy + dz * dz);
    }
  }
  return total;
}

fun main(steps) {
  var bodies = [
    Body(0, 0, 0, -8.9e-7, -8.8e-6, 6.6e-8, 1),
    Body(4.84143, -1.16032, -0.10362, 0.00166008, 0.00769901, -0.00006905, 0.000954792),
    Body(8.34337, 4.12480, -0.40352, -0.00276743, 0.00499853, 0.00002304, 0.000285886),
    Body(12.89437, -15.11115, -0.22331, 0.00296460, 0.00237847, -0.00002966, 0.000043662),
    Body(15.37970, -25.91931, 0.17926, 0.00268068, 0.00162824, -0.00009516, 0.000051514)
  ];
  for (var step = 0; step < steps; step += 1) advance(bodies, 0.01);
  print fixed(energy(bodies), 9);
}

main(SIZE);
