SIZE = 850

REQUIRED, PREFERRED, DEFAULT, WEAKEST = range(4)


class Variable:
    def __init__(self, value):
        self.value = value
        self.constraints = []
        self.source = None
        self.mark = 0
        self.walk = WEAKEST
        self.stay = True

    def push_consumers(self, todo):
        for constraint in self.constraints:
            if constraint.output is not None and constraint is not self.source:
                todo.append(constraint)


class Pin:
    def __init__(self, variable, strength, still):
        self.strength = strength
        self.output = None
        self.variables = (variable,)
        self.still = still

    def choose(self, mark):
        variable = self.variables[0]
        self.output = variable if variable.mark != mark and self.strength < variable.walk else None

    def mark_inputs(self, mark):
        pass

    def inputs_known(self, mark):
        return True

    def execute(self):
        pass

    def recalculate(self):
        self.output.walk = self.strength
        self.output.stay = self.still


class Equal:
    def __init__(self, a, b, strength):
        self.strength = strength
        self.output = None
        self.variables = (a, b)
        self.input = None
        self.a = a
        self.b = b

    def choose(self, mark):
        a, b = self.a, self.b
        backwards = a.mark != mark and (b.mark == mark or a.walk > b.walk)
        target, self.input = (a, b) if backwards else (b, a)
        self.output = target if target.mark != mark and self.strength < target.walk else None

    def mark_inputs(self, mark):
        self.input.mark = mark

    def inputs_known(self, mark):
        return self.input.mark == mark or self.input.stay or self.input.source is None

    def inputs_stay(self):
        return self.input.stay

    def execute(self):
        self.output.value = self.input.value

    def recalculate(self):
        output = self.output
        output.walk = self.strength if self.strength > self.input.walk else self.input.walk
        output.stay = self.inputs_stay()
        if output.stay:
            self.execute()


class Scale(Equal):
    def __init__(self, a, scale, offset, b, strength):
        super().__init__(a, b, strength)
        self.variables = (a, b, scale, offset)
        self.scale = scale
        self.offset = offset

    def mark_inputs(self, mark):
        super().mark_inputs(mark)
        self.scale.mark = self.offset.mark = mark

    def inputs_stay(self):
        return self.input.stay and self.scale.stay and self.offset.stay

    def execute(self):
        if self.output is self.b:
            self.b.value = self.a.value * self.scale.value + self.offset.value
        else:
            self.a.value = (self.b.value - self.offset.value) / self.scale.value


class Planner:
    def __init__(self):
        self.mark = 0

    def add(self, constraint):
        for variable in constraint.variables:
            variable.constraints.append(constraint)
        self.enforce(constraint)
        return constraint

    def enforce(self, constraint):
        self.mark = mark = self.mark + 1
        while constraint is not None:
            constraint.choose(mark)
            output = constraint.output
            if output is None:
                return
            constraint.mark_inputs(mark)
            displaced = output.source
            if displaced is not None:
                displaced.output = None
            output.source = constraint
            todo = [constraint]
            while todo:
                following = todo.pop()
                following.recalculate()
                following.output.push_consumers(todo)
            output.mark = mark
            constraint = displaced

    def remove(self, constraint):
        for variable in constraint.variables:
            variable.constraints.remove(constraint)
        if constraint.output is None:
            return
        waiting = self.release(constraint.output)
        for strength in range(REQUIRED, WEAKEST):
            for other in waiting:
                if other.strength == strength and other.output is None:
                    self.enforce(other)

    def release(self, freed):
        freed.source, freed.walk, freed.stay = None, WEAKEST, True
        waiting, todo = [], [freed]
        while todo:
            variable = todo.pop()
            for constraint in variable.constraints:
                if constraint.output is None:
                    waiting.append(constraint)
                elif constraint is not variable.source:
                    constraint.recalculate()
                    todo.append(constraint.output)
        return waiting

    def plan(self, edit):
        self.mark = mark = self.mark + 1
        steps, todo = [], [edit]
        while todo:
            constraint = todo.pop()
            if constraint.output.mark != mark and constraint.inputs_known(mark):
                steps.append(constraint)
                constraint.output.mark = mark
                constraint.output.push_consumers(todo)
        return steps

    def drag(self, variable, value):
        edit = self.add(Pin(variable, PREFERRED, False))
        steps = self.plan(edit)
        for i in range(9, -1, -1):
            variable.value = value - i
            for constraint in steps:
                constraint.execute()
        self.remove(edit)


def chain(n, value):
    planner = Planner()
    first = last = Variable(0)
    for _ in range(n):
        following = Variable(0)
        planner.add(Equal(last, following, REQUIRED))
        last = following
    planner.add(Pin(last, DEFAULT, True))
    planner.drag(first, value)
    return last.value


def projection(n, value):
    planner, scale, offset, images = Planner(), Variable(10), Variable(1000), []
    for i in range(n):
        source, image = Variable(i), Variable(i)
        images.append(image)
        planner.add(Pin(source, DEFAULT, True))
        planner.add(Scale(source, scale, offset, image, REQUIRED))
    planner.drag(source, value)
    total = image.value
    planner.drag(image, 1050)
    total += source.value
    planner.drag(scale, 15)
    planner.drag(offset, 2000)
    return total + sum(image.value for image in images)


def main(rounds):
    print(int(sum(chain(100, turn) + projection(100, turn) for turn in range(1, rounds + 1))))


main(SIZE)
