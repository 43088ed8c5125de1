// Renders shiny spheres on a chequered floor, on every core, as a PNG image.
//
//     weft examples/ray_tracer.as [FILE [WIDTH]]

import "std:image" as image;
import "modules/vector.as" as vector;

var Vector = vector.Vector, mix = vector.mix;

var path = len(args()) > 0 ? args()[0] : "spheres.png";
var width = len(args()) > 1 ? int(args()[1]) : 800;
var height = div(width * 9, 16);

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

  // How far a ray goes before it hits. Nothing ahead is INF or negative.
  distance(origin, direction) {
    var offset = this.centre - origin;
    var along = offset.dot(direction);
    var depth = this.radius * this.radius - offset.dot(offset) + along * along;
    return depth < 0 ? INF : along - sqrt(depth);
  }

  normal(point) => (point - this.centre).unit();
  colour(point) => this.paint;
}

class Floor {
  init() { this.mirror = 0.15; }
  distance(origin, direction) => direction.y < 0 ? -origin.y / direction.y : INF;
  normal(point) => Vector(0, 1, 0);
  colour(point) => mod(floor(point.x) + floor(point.z), 2) == 0 ? WHITE : SLATE;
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
    if (distance > NEAR and distance < INF) return true;
  }
  return false;
}

// The colour that is seen along a ray.
fun trace(origin, direction, bounces) {
  var hit = nil, nearest = INF;
  for (var shape in scene) {
    var distance = shape.distance(origin, direction);
    if (distance > NEAR and distance < nearest) (hit, nearest) = (shape, distance);
  }
  if (hit == nil) return mix(HORIZON, ZENITH, sqrt(max(0, direction.y)));

  var point = origin + direction * nearest;
  var normal = hit.normal(point);
  var bounce = direction.reflected(normal);
  var sunlight = is_in_shadow(point) ? 0 : max(0, normal.dot(SUN));
  var colour = hit.colour(point) * (0.15 + 0.85 * sunlight);
  if (bounces > 0) colour = mix(colour, trace(point, bounce, bounces - 1), hit.mirror);
  if (sunlight > 0) colour += WHITE * pow(max(0, bounce.dot(SUN)), 60);
  var haze = 1 - exp(-nearest * nearest / 2500);
  return mix(colour, HORIZON, haze);
}

// The mean of four rays, which smooths the edges.
fun pixel(x, y) {
  var light = Vector(0, 0, 0);
  for (var ray in range(4)) {
    var right = (x + 0.25 + 0.5 * (ray & 1) - width / 2) / width;
    var up = (height / 2 - y - 0.25 - 0.5 * (ray >> 1)) / width;
    light += trace(EYE, Vector(right, up - 0.08, 0.8).unit(), BOUNCES);
  }
  return light * (1 / 4);
}

// Light as a level from 0 to 255, on the curve that screens expect.
fun level(light) => round(255 * pow(min(light, 1), 1 / 2.2));

// The red, green and blue of each pixel in a row.
fun row(y) {
  var levels = [];
  for (var x in range(width)) {
    var colour = pixel(x, y);
    levels.extend((level(colour.x), level(colour.y), level(colour.z)));
  }
  return levels;
}

var levels = [];
for (var part in parallel_map(range(height), row)) levels.extend(part);
image.write_png(path, width, height, bytes(levels));
print f"Wrote {path}, {width} by {height} pixels.";
