SIZE = 550000


class Packet:
    def __init__(self, for_device):
        self.next = None
        self.for_device = for_device
        self.sender = None
        self.datum = 0
        self.left = 0


class Queue:
    def __init__(self):
        self.head = None
        self.tail = None

    def put(self, packet):
        packet.next = None
        if self.head is None:
            self.head = packet
        else:
            self.tail.next = packet
        self.tail = packet

    def take(self):
        packet = self.head
        if packet is not None:
            self.head = packet.next
        return packet


class Task:
    def __init__(self, system):
        self.system = system
        self.lower = system.highest
        self.priority = system.tasks
        self.inbox = Queue()
        self.waiting = True
        self.held = False
        system.highest = self
        system.tasks += 1

    def is_ready(self):
        return not self.held and (not self.waiting or self.inbox.head is not None)

    def run(self):
        self.waiting = False
        return self.step(self.inbox.take())

    def wait(self):
        self.waiting = True
        return self

    def hold(self):
        self.system.holds += 1
        self.held = True
        return self.lower

    def yield_to(self, other):
        return other if other.priority > self.priority else self

    def release(self, other):
        other.held = False
        return self.yield_to(other)

    def send(self, packet, other):
        self.system.sent += 1
        packet.sender = self
        other.inbox.put(packet)
        return self.yield_to(other)


class Idle(Task):
    def __init__(self, system, turns):
        super().__init__(system)
        self.waiting = False
        self.turns = turns
        self.dial = 0

    def step(self, packet):
        self.turns -= 1
        if self.turns == 0:
            return self.hold()
        self.dial = (self.dial + 37) % 101
        return self.release(self.system.device_a if self.dial < 50 else self.system.device_b)


class Worker(Task):
    def __init__(self, system):
        super().__init__(system)
        self.letter = 0
        self.to_first = False

    def step(self, packet):
        if packet is None:
            return self.wait()
        self.letter = self.letter % 26 + 1
        packet.datum = self.letter
        packet.left = 4
        self.to_first = not self.to_first
        return self.send(packet, self.system.handler_a if self.to_first else self.system.handler_b)


class Handler(Task):
    def __init__(self, system):
        super().__init__(system)
        self.device = None
        self.jobs = Queue()
        self.buffers = Queue()

    def step(self, packet):
        if packet is not None:
            (self.buffers if packet.for_device else self.jobs).put(packet)
        job = self.jobs.head
        if job is None:
            return self.wait()
        if job.left == 0:
            return self.send(self.jobs.take(), self.system.worker)
        buffer = self.buffers.take()
        if buffer is None:
            return self.wait()
        buffer.datum = job.datum + job.left
        job.left -= 1
        return self.send(buffer, self.device)


class Device(Task):
    def __init__(self, system):
        super().__init__(system)
        self.pending = None
        self.checksum = 0

    def step(self, packet):
        finished = self.pending
        if finished is not None:
            self.pending = None
            if packet is not None:
                self.inbox.put(packet)
            return self.send(finished, finished.sender)
        if packet is None:
            return self.wait()
        self.pending = packet
        self.checksum = (self.checksum + packet.datum) % 999983
        return self.hold()


class System:
    def __init__(self, turns):
        self.highest = None
        self.tasks = self.sent = self.holds = 0
        Idle(self, turns)
        self.worker = Worker(self)
        self.handler_a = Handler(self)
        self.handler_b = Handler(self)
        self.device_a = self.handler_a.device = Device(self)
        self.device_b = self.handler_b.device = Device(self)
        for _ in range(2):
            self.worker.inbox.put(Packet(False))
        for _ in range(3):
            self.handler_a.inbox.put(Packet(True))
            self.handler_b.inbox.put(Packet(True))

    def schedule(self):
        task = self.highest
        while task is not None:
            task = task.run() if task.is_ready() else task.lower


system = System(SIZE)
system.schedule()
print(system.sent % 1000000, system.holds, system.device_a.checksum, system.device_b.checksum, sep="\n")
