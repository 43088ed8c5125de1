var log = "";
fun note(name, value) { log += name; return value; }
var items = [10];
note("a", items)[note("b", 0)] += note("c", 5);
print log + items[0]; // expect: abc15

class Box { init(value) { this.value = value; } }
fun swap_during() {
  var first = Box(1);
  var box = first;
  box.value += (box = Box(100)).value;
  return [first.value, box.value];
}
print swap_during(); // expect: [101, 100]
