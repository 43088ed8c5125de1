fun load() {
  import "shapes/../shapes/_units.lox" as units;
  return units;
}
print "not yet"; // expect: not yet
var first = load(); // expect: units run
import "./shapes/_units.lox" as again;
print first == again and load() == again; // expect: true
print again.scael; // expect runtime error: Undefined property 'scael'.
