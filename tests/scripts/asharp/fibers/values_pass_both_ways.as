fun talk(first, second) {
  print first + second; // expect: 3
  print yield("a");
  print yield();
  return "end";
}
var co = fiber(talk, 1, 2);
print co.resume("ignored"); // expect: a
print co.resume("x");
// expect: x
// expect: nil
print co.done(); // expect: false
print co.resume();
// expect: nil
// expect: end
print co.done(); // expect: true
print [co, type(co)]; // expect: [<fiber>, "fiber"]
