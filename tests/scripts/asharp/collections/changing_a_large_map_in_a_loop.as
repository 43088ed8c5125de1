// A loop visits the keys that were there when it began, whatever becomes of the map.
var m = {};
for (var i = 0; i < 40; i += 1) m["key number " + i] = i;
for (var i = 0; i < 10; i += 1) m.remove("key number " + i);

var seen = [];
var inner = 0;
for (var key in m) {
  seen.push(key.slice(11));
  m.remove("key number 39");
  m["key number 39"] = 0;
  m.remove("key number 20");
  if (key == "key number 12") for (var other in m) inner += 1;
  if (key == "key number 14") for (var i = 0; i < 100; i += 1) m[i] = i;
  if (key == "key number 25") for (var other in m) m.remove(other);
}
print len(seen);               // expect: 30
print seen.slice(8, 13);       // expect: ["18", "19", "20", "21", "22"]
print seen[29];                // expect: 39
print inner;                   // expect: 29
print m;                       // expect: {"key number 39": 0}
