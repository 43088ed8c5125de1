var n = 10;
n += 5; n -= 1; n *= 3; n /= 2; n %= 8;
print n; // expect: 5
{
  var a = 1;
  var b = 2;
  print a += b *= 3; // expect: 7
  a += a = 100;
  print a; // expect: 107
}
class Box {}
var box = Box();
box.text = "a";
print box.text += "b"; // expect: ab
var grid = [[1, 2], {"k": 3}];
grid[0][1] *= 10;
grid[1]["k"] -= 1;
print grid; // expect: [[1, 20], {"k": 2}]
