// Vectors in three dimensions. This is a module: see ../ray_tracer.as for its use.

class Vector {
  init(x, y, z) {
    this.x = x;
    this.y = y;
    this.z = z;
  }

  operator +(other) => Vector(this.x + other.x, this.y + other.y, this.z + other.z);
  operator -(other) => Vector(this.x - other.x, this.y - other.y, this.z - other.z);
  operator *(factor) => Vector(this.x * factor, this.y * factor, this.z * factor);
  operator str() => f"({this.x}, {this.y}, {this.z})";

  dot(other) => this.x * other.x + this.y * other.y + this.z * other.z;
  unit() => this * (1 / sqrt(this.dot(this)));

  // Where this direction goes after it bounces off a surface.
  reflected(normal) => this - normal * (2 * this.dot(normal));
}

// The point that lies `share` of the way from a to b.
fun mix(a, b, share) => a + (b - a) * share;
