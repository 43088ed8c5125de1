// Switches between fibers: two that hand a number back and forth, and a pipeline of generators under a loop.
var SIZE = 10000000;

fun echo() {
  var total = 0;
  while (true) total = yield(total + 1);
}

fun numbers(count) {
  for (var i = 1; i <= count; i += 1) yield(i);
}

fun halves(source) {
  for (var x in source) yield(x / 2);
}

fun main(count) {
  var co = fiber(echo);
  var total = 0;
  for (var i = 0; i < count; i += 1) total = co.resume(total);
  print total;
  total = 0;
  for (var x in fiber(halves, fiber(numbers, count / 2))) total += x;
  print floor(total);
}

main(SIZE);
