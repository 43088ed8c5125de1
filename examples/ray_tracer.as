// Renders shiny spheres on a chequered floor, as an image in the PPM format.
//
//     weft examples/ray_tracer.as [FILE [WIDTH]]

import "modules/vector.as" as vector;

var Vector = vector.Vector;
var mix = vector.mix;

var path = len(args()) > 0 ? args()[0] : "spheres.ppm";
var width = len(args()) > 1 ? int(args()[1]) : 480;
var height = floor(width * 9 / 16);

var FAR = 1 / 0;
var NEAR = 1e-6; // A ray that leaves a surface must not hit it again through rounding.
var BOUNCES = 4;
var EYE = Vector(0, 1.6, -6);
var SUN = Vector(-0.6, 0.9, -0.5).unit();

// Colours are vectors of red, green and blue.
var WHITE = Vector(1, 1, 1);
var SLATE = Vector(0.08, 0.1, 0.14);
var HORIZON = Vector(0.85, 0.9, 1);
var ZENITH = Vector(0.1, 0.3, 0.85);

class Sphere {
  init(centre, radius, paint, mirror) {
    this.centre = centre;
    this.radius = radius;
    this.paint = paint;
    this.mirror = mirror;
  }

  // How far a ray goes before it hits. Nothing ahead is FAR or negative.
  distance(origin, direction) {
    var offset = this.centre.minus(origin);
    var along = offset.dot(direction);
    var depth = this.radius * this.radius - offset.dot(offset) + along * along;
    return depth < 0 ? FAR : along - sqrt(depth);
  }

  normal(point) { return point.minus(this.centre).unit(); }
  colour(point) { return this.paint; }
}

class Floor {
  init() { this.mirror = 0.15; }
  distance(origin, direction) { return direction.y < 0 ? -origin.y / direction.y : FAR; }
  normal(point) { return Vector(0, 1, 0); }
  colour(point) { return (floor(point.x) + floor(point.z)) & 1 == 0 ? WHITE : SLATE; }
}

var scene = [
  Floor(),
  Sphere(Vector(0, 1.2, 1), 1.2, WHITE, 0.85),
  Sphere(Vector(-2.2, 0.8, -0.2), 0.8, Vector(0.9, 0.06, 0.04), 0.12),
  Sphere(Vector(2.1, 0.7, -0.4), 0.7, Vector(0.03, 0.25, 0.9), 0.12),
  Sphere(Vector(0.7, 0.35, -1.6), 0.35, Vector(1, 0.65, 0.05), 0.25)
];

fun is_in_shadow(point) {
  for (var shape in scene) {
    var distance = shape.distance(point, SUN);
    if (distance > NEAR and distance < FAR) return true;
  }
  return false;
}

// The colour that is seen along a ray.
fun trace(origin, direction, bounces) {
  var hit = nil;
  var nearest = FAR;
  for (var shape in scene) {
    var distance = shape.distance(origin, direction);
    if (distance > NEAR and distance < nearest) {
      hit = shape;
      nearest = distance;
    }
  }
  if (hit == nil) return mix(HORIZON, ZENITH, sqrt(max(0, direction.y)));

  var point = origin.plus(direction.times(nearest));
  var normal = hit.normal(point);
  var bounce = direction.reflected(normal);
  var sunlight = is_in_shadow(point) ? 0 : max(0, normal.dot(SUN));
  var colour = hit.colour(point).times(0.15 + 0.85 * sunlight);
  if (bounces > 0) colour = mix(colour, trace(point, bounce, bounces - 1), hit.mirror);
  if (sunlight > 0) colour = colour.plus(WHITE.times(pow(max(0, bounce.dot(SUN)), 60)));
  var haze = 1 - exp(-nearest * nearest / 2500);
  return mix(colour, HORIZON, haze);
}

// The mean of four rays, which smooths the edges.
fun pixel(x, y) {
  var sum = Vector(0, 0, 0);
  for (var ray = 0; ray < 4; ray += 1) {
    var right = (x + 0.25 + 0.5 * (ray & 1) - width / 2) / width;
    var up = (height / 2 - y - 0.25 - 0.5 * (ray >> 1)) / width;
    sum = sum.plus(trace(EYE, Vector(right, up - 0.08, 0.8).unit(), BOUNCES));
  }
  return sum.times(1 / 4);
}

// Light as a level from 0 to 255, on the curve that screens expect.
fun level(light) {
  return round(255 * pow(min(light, 1), 1 / 2.2));
}

var lines = ["P3", width + " " + height, 255];
for (var y = 0; y < height; y += 1) {
  for (var x = 0; x < width; x += 1) {
    var colour = pixel(x, y);
    lines.push(level(colour.x) + " " + level(colour.y) + " " + level(colour.z));
  }
}
write_file(path, lines.join("\n") + "\n");
print "Wrote " + path + ", " + width + " by " + height + " pixels.";
