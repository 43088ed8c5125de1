var name = "main";
import "shapes/_geometry.as" as geometry;
// expect: units run
// expect: geometry runs
print geometry.area(3); // expect: 18
print geometry.calls; // expect: 1
print geometry.Square(4).side; // expect: 4
print [name, geometry.name]; // expect: ["main", "geometry"]
print geometry.units.folder; // expect: C:\
print area; // expect runtime error: Undefined variable 'area'.
