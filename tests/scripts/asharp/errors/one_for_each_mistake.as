var = 1; // expect error: Expect variable name.
fun area(width height) { // expect error: Expect ')' after parameters.
  return width * height;
}
fun fine() {
  print (1 + 2; // expect error: Expect ')' after expression.
  var map = {"a": 1; // expect error: Expect '}' after entries.
  if (1 +) { print 1; } // expect error: Expect expression.
  else { print 2; }
  print 3 } // expect error: Expect ';' after value.
for (var i = 0; i <; i += 1) { print i; } // expect error: Expect expression.
class Point {
  var x; // expect error: Expect method name.
  length() { return [1, 2; } // expect error: Expect ']' after list elements.
}
print true ? 1; // expect error: Expect ':' after the first branch of '?'.
for (item in [1]) print item; // expect error: Expect 'var' before the loop's variable.
try { print 1; } print 2; // expect error: Expect 'catch' after try block.
fine() += 1; // expect error: Invalid assignment target.
} // expect error: Expect expression.
