local SIZE = 550000

-- Methods are copied down, so that a lookup never follows a chain.
local function class(parent)
  local methods = {}
  for name, method in pairs(parent or {}) do methods[name] = method end
  methods.__index = methods
  return methods
end

local function new_packet(for_device)
  return { next = false, for_device = for_device, sender = false, datum = 0, left = 0 }
end

local Queue = class()

function Queue.new() return setmetatable({ head = false, tail = false }, Queue) end

function Queue:put(packet)
  packet.next = false
  if self.head then self.tail.next = packet else self.head = packet end
  self.tail = packet
end

function Queue:take()
  local packet = self.head
  if packet then self.head = packet.next end
  return packet
end

local Task = class()

function Task.new(kind, system, task)
  task.system, task.lower, task.priority = system, system.highest, system.tasks
  task.inbox, task.waiting, task.held = Queue.new(), true, false
  system.highest = task
  system.tasks = system.tasks + 1
  return setmetatable(task, kind)
end

function Task:is_ready() return not self.held and (not self.waiting or self.inbox.head) end

function Task:run()
  self.waiting = false
  return self:step(self.inbox:take())
end

function Task:wait()
  self.waiting = true
  return self
end

function Task:hold()
  self.system.holds = self.system.holds + 1
  self.held = true
  return self.lower
end

function Task:yield_to(other)
  if other.priority > self.priority then return other end
  return self
end

function Task:release(other)
  other.held = false
  return self:yield_to(other)
end

function Task:send(packet, other)
  self.system.sent = self.system.sent + 1
  packet.sender = self
  other.inbox:put(packet)
  return self:yield_to(other)
end

local Idle, Worker, Handler, Device = class(Task), class(Task), class(Task), class(Task)

function Idle:step()
  self.turns = self.turns - 1
  if self.turns == 0 then return self:hold() end
  self.dial = self.dial + 37
  if self.dial >= 101 then self.dial = self.dial - 101 end
  if self.dial < 50 then return self:release(self.system.device_a) end
  return self:release(self.system.device_b)
end

function Worker:step(packet)
  if not packet then return self:wait() end
  self.letter = self.letter + 1
  if self.letter > 26 then self.letter = 1 end
  packet.datum = self.letter
  packet.left = 4
  self.to_first = not self.to_first
  if self.to_first then return self:send(packet, self.system.handler_a) end
  return self:send(packet, self.system.handler_b)
end

function Handler:step(packet)
  if packet then
    if packet.for_device then self.buffers:put(packet) else self.jobs:put(packet) end
  end
  local job = self.jobs.head
  if not job then return self:wait() end
  if job.left == 0 then return self:send(self.jobs:take(), self.system.worker) end
  local buffer = self.buffers:take()
  if not buffer then return self:wait() end
  buffer.datum = job.datum + job.left
  job.left = job.left - 1
  return self:send(buffer, self.device)
end

function Device:step(packet)
  local finished = self.pending
  if finished then
    self.pending = false
    if packet then self.inbox:put(packet) end
    return self:send(finished, finished.sender)
  end
  if not packet then return self:wait() end
  self.pending = packet
  self.checksum = self.checksum + packet.datum
  if self.checksum >= 999983 then self.checksum = self.checksum - 999983 end
  return self:hold()
end

local function new_system(turns)
  local system = { highest = false, tasks = 0, sent = 0, holds = 0 }
  Idle:new(system, { turns = turns, dial = 0 }).waiting = false
  system.worker = Worker:new(system, { letter = 0, to_first = false })
  system.handler_a = Handler:new(system, { jobs = Queue.new(), buffers = Queue.new() })
  system.handler_b = Handler:new(system, { jobs = Queue.new(), buffers = Queue.new() })
  system.device_a = Device:new(system, { pending = false, checksum = 0 })
  system.device_b = Device:new(system, { pending = false, checksum = 0 })
  system.handler_a.device = system.device_a
  system.handler_b.device = system.device_b
  for _ = 1, 2 do system.worker.inbox:put(new_packet(false)) end
  for _ = 1, 3 do
    system.handler_a.inbox:put(new_packet(true))
    system.handler_b.inbox:put(new_packet(true))
  end
  return system
end

local function schedule(system)
  local task = system.highest
  while task do
    if task:is_ready() then task = task:run() else task = task.lower end
  end
end

local system = new_system(SIZE)
schedule(system)
print(system.sent % 1000000)
print(system.holds)
print(system.device_a.checksum)
print(system.device_b.checksum)
