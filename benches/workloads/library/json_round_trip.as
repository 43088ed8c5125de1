// Ten trips of 3 MB of JSON, out and back.
import "std:json" as json;
var SIZE = 25000;

var data = list(range(SIZE)).map(fun (i) => {
  "id": i, "name": f"customer {i}", "score": i + 0.25, "active": i % 3 == 0,
  "tags": ["red", "green"], "place": {"x": i % 97, "y": nil},
});
var total = 0;
for (var round in range(10)) {
  var text = json.stringify(data);
  data = json.parse(text);
  total += len(text) + data[SIZE - 1]["id"];
}
print total;
