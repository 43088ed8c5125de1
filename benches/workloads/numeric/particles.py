SIZE = 5500


class Particles:
    def __init__(self, count):
        self.count = count
        self.gravity = 9.81
        self.xs = [float(i % 40) for i in range(count)]
        self.ys = [1.0 + i % 23 for i in range(count)]
        self.vxs = [(i % 11 - 4) / 5 for i in range(count)]
        self.vys = [float(i % 5) for i in range(count)]

    def step(self, dt):
        for i in range(self.count):
            self.vys[i] -= self.gravity * dt
            self.xs[i] += self.vxs[i] * dt
            self.ys[i] += self.vys[i] * dt
            if self.ys[i] < 0:
                self.ys[i] = -self.ys[i]
                self.vys[i] = -self.vys[i] * 0.95

    def centre(self):
        return f"{sum(self.xs) / self.count:.5f} {sum(self.ys) / self.count:.5f}"


particles = Particles(1000)
for _ in range(SIZE):
    particles.step(0.005)
print(particles.centre())
