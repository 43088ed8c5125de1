// Inlined functions, methods and constructors behave as calls do.
fun sign(x) { if (x < 0) return -1; if (x > 0) return 1; return 0; }
fun is_small(x) { if (x > 5) return false; return true; }
fun spoil(x) { x = x + 1; return x; }
class Stack {
  init() { this.items = []; }
  push(item) { this.items.push(item); return "pushed"; }
  size() { return len(this.items); }
}
fun use(stack, x) {
  var said = stack.push(x);
  return [said, is_small(x) ? sign(x) : spoil(x), x];
}
print use([], -3); // expect: [nil, -1, -3]
print use(Stack(), 7); // expect: ["pushed", 8, 7]

// A field hides the only method of its name.
fun size_of(stack) { return stack.size(); }
var plain = Stack();
var shadowed = Stack();
shadowed.size = fun () { return "field"; };
print [size_of(plain), size_of(shadowed), size_of(plain)]; // expect: [0, "field", 0]

class Pair { init(a, b) { this.sum = a + b; this.first = a; } }
fun make(a, b) { return Pair(a, b); }
print make(1, 2).sum; // expect: 3
fun negative(x) {
  return -x; // expect runtime error: Operand must be a number.
}
fun outer(x) { return negative(x) + 1; }
outer(nil);
