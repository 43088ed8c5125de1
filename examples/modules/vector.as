// Vectors in three dimensions. This is a module: see ../ray_tracer.as for its use.

class Vector {
  init(x, y, z) {
    this.x = x;
    this.y = y;
    this.z = z;
  }

  plus(other) { return Vector(this.x + other.x, this.y + other.y, this.z + other.z); }
  minus(other) { return Vector(this.x - other.x, this.y - other.y, this.z - other.z); }
  times(factor) { return Vector(this.x * factor, this.y * factor, this.z * factor); }
  dot(other) { return this.x * other.x + this.y * other.y + this.z * other.z; }
  unit() { return this.times(1 / sqrt(this.dot(this))); }

  // Where this direction goes after it bounces off a surface.
  reflected(normal) { return this.minus(normal.times(2 * this.dot(normal))); }
}

// The point that lies `share` of the way from a to b.
fun mix(a, b, share) {
  return a.plus(b.minus(a).times(share));
}
