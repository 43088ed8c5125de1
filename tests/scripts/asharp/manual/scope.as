var hidden = "outer";
var seen = "global";
{
  var hidden = 42;
  var inner = 100;
  print hidden + inner; // expect: 142
  print seen; // expect: global
}
print hidden; // expect: outer
print inner; // expect runtime error: Undefined variable 'inner'.
