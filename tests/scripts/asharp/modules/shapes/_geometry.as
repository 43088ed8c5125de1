import "_units.lox" as units;
print "geometry runs";
var calls = 0;
var name = "geometry";
fun area(side) { calls += 1; return side * side * units.scale; }
class Square { init(side) { this.side = side; } }
