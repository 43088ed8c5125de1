// Lists in fields: particles fall under gravity, and bounce off the floor.
var SIZE = 5500;

class Particles {
  init(count) {
    this.count = count;
    this.gravity = 9.81;
    this.xs = [];
    this.ys = [];
    this.vxs = [];
    this.vys = [];
    for (var i = 0; i < count; i += 1) {
      this.xs.push(i % 40);
      this.ys.push(1 + i % 23);
      this.vxs.push((i % 11 - 4) / 5);
      this.vys.push(i % 5);
    }
  }

  step(dt) {
    for (var i = 0; i < this.count; i += 1) {
      this.vys[i] -= this.gravity * dt;
      this.xs[i] += this.vxs[i] * dt;
      this.ys[i] += this.vys[i] * dt;
      if (this.ys[i] < 0) {
        this.ys[i] = -this.ys[i];
        this.vys[i] = -this.vys[i] * 0.95;
      }
    }
  }

  centre() {
    var x = 0;
    var y = 0;
    for (var i = 0; i < this.count; i += 1) {
      x += this.xs[i];
      y += this.ys[i];
    }
    return fixed(x / this.count, 5) + " " + fixed(y / this.count, 5);
  }
}

var particles = Particles(1000);
for (var frame = 0; frame < SIZE; frame += 1) particles.step(0.005);
print particles.centre();
