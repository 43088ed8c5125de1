// An incremental constraint solver, in the manner of DeltaBlue. Each constraint that holds computes one variable, its
// output; a stronger one may take that variable over. Editing a variable runs a plan of the constraints downstream.
var SIZE = 850;

// A lower number is stronger.
var REQUIRED = 0;
var PREFERRED = 1;
var DEFAULT = 2;
var WEAKEST = 3;

class Variable {
  init(value) {
    this.value = value;
    this.constraints = [];
    this.source = nil;
    this.mark = 0;
    // The strength of the weakest constraint upstream, which a new one must beat.
    this.walk = WEAKEST;
    // Whether no edit lies upstream.
    this.stay = true;
  }

  push_consumers(todo) {
    for (var constraint in this.constraints) {
      if (constraint.output and constraint != this.source) todo.push(constraint);
    }
  }
}

// Holds a variable at its value: still, or free for the user to edit.
class Pin {
  init(variable, strength, still) {
    this.strength = strength;
    this.output = nil;
    this.variables = [variable];
    this.still = still;
  }

  choose(mark) {
    var variable = this.variables[0];
    this.output = variable.mark != mark and this.strength < variable.walk ? variable : nil;
  }

  mark_inputs(mark) {}
  inputs_known(mark) { return true; }
  execute() {}

  recalculate() {
    this.output.walk = this.strength;
    this.output.stay = this.still;
  }
}

class Equal {
  init(a, b, strength) {
    this.strength = strength;
    this.output = nil;
    this.variables = [a, b];
    this.input = nil;
    this.a = a;
    this.b = b;
  }

  choose(mark) {
    var a = this.a;
    var b = this.b;
    var backwards = a.mark != mark and (b.mark == mark or a.walk > b.walk);
    var target = backwards ? a : b;
    this.input = backwards ? b : a;
    this.output = target.mark != mark and this.strength < target.walk ? target : nil;
  }

  mark_inputs(mark) { this.input.mark = mark; }
  inputs_known(mark) { return this.input.mark == mark or this.input.stay or !this.input.source; }
  inputs_stay() { return this.input.stay; }
  execute() { this.output.value = this.input.value; }

  recalculate() {
    var output = this.output;
    output.walk = this.strength > this.input.walk ? this.strength : this.input.walk;
    output.stay = this.inputs_stay();
    if (output.stay) this.execute();
  }
}

// b = a * scale + offset
class Scale < Equal {
  init(a, scale, offset, b, strength) {
    super.init(a, b, strength);
    this.variables = [a, b, scale, offset];
    this.scale = scale;
    this.offset = offset;
  }

  mark_inputs(mark) {
    super.mark_inputs(mark);
    this.scale.mark = mark;
    this.offset.mark = mark;
  }

  inputs_stay() { return this.input.stay and this.scale.stay and this.offset.stay; }

  execute() {
    if (this.output == this.b) this.b.value = this.a.value * this.scale.value + this.offset.value;
    else this.a.value = (this.b.value - this.offset.value) / this.scale.value;
  }
}

class Planner {
  init() { this.mark = 0; }

  add(constraint) {
    for (var variable in constraint.variables) variable.constraints.push(constraint);
    this.enforce(constraint);
    return constraint;
  }

  // Satisfies a constraint if it is strong enough, and then in turn each one that it displaces.
  enforce(constraint) {
    this.mark += 1;
    var mark = this.mark;
    while (constraint) {
      constraint.choose(mark);
      var output = constraint.output;
      if (!output) return;
      constraint.mark_inputs(mark);
      var displaced = output.source;
      if (displaced) displaced.output = nil;
      output.source = constraint;
      var todo = [constraint];
      while (len(todo) > 0) {
        var next = todo.pop();
        next.recalculate();
        next.output.push_consumers(todo);
      }
      output.mark = mark;
      constraint = displaced;
    }
  }

  remove(constraint) {
    for (var variable in constraint.variables) variable.constraints.remove(variable.constraints.index_of(constraint));
    if (!constraint.output) return;
    var waiting = this.release(constraint.output);
    for (var strength = REQUIRED; strength < WEAKEST; strength += 1) {
      for (var other in waiting) {
        if (other.strength == strength and !other.output) this.enforce(other);
      }
    }
  }

  // Frees a variable, and gives the unsatisfied constraints downstream of it.
  release(freed) {
    freed.source = nil;
    freed.walk = WEAKEST;
    freed.stay = true;
    var waiting = [];
    var todo = [freed];
    while (len(todo) > 0) {
      var variable = todo.pop();
      for (var constraint in variable.constraints) {
        if (!constraint.output) {
          waiting.push(constraint);
        } else if (constraint != variable.source) {
          constraint.recalculate();
          todo.push(constraint.output);
        }
      }
    }
    return waiting;
  }

  plan(edit) {
    this.mark += 1;
    var mark = this.mark;
    var steps = [];
    var todo = [edit];
    while (len(todo) > 0) {
      var constraint = todo.pop();
      if (constraint.output.mark != mark and constraint.inputs_known(mark)) {
        steps.push(constraint);
        constraint.output.mark = mark;
        constraint.output.push_consumers(todo);
      }
    }
    return steps;
  }

  // Drags a variable through ten values, ending at `value`.
  drag(variable, value) {
    var edit = this.add(Pin(variable, PREFERRED, false));
    var steps = this.plan(edit);
    for (var i = 9; i >= 0; i -= 1) {
      variable.value = value - i;
      for (var constraint in steps) constraint.execute();
    }
    this.remove(edit);
  }
}

fun chain(n, value) {
  var planner = Planner();
  var first = Variable(0);
  var last = first;
  for (var i = 0; i < n; i += 1) {
    var next = Variable(0);
    planner.add(Equal(last, next, REQUIRED));
    last = next;
  }
  planner.add(Pin(last, DEFAULT, true));
  planner.drag(first, value);
  return last.value;
}

fun projection(n, value) {
  var planner = Planner();
  var scale = Variable(10);
  var offset = Variable(1000);
  var from;
  var to;
  var images = [];
  for (var i = 0; i < n; i += 1) {
    from = Variable(i);
    to = Variable(i);
    images.push(to);
    planner.add(Pin(from, DEFAULT, true));
    planner.add(Scale(from, scale, offset, to, REQUIRED));
  }
  planner.drag(from, value);
  var total = to.value;
  planner.drag(to, 1050);
  total += from.value;
  planner.drag(scale, 15);
  planner.drag(offset, 2000);
  for (var image in images) total += image.value;
  return total;
}

fun main(rounds) {
  var total = 0;
  for (var round = 1; round <= rounds; round += 1) total += chain(100, round) + projection(100, round);
  print total;
}

main(SIZE);
