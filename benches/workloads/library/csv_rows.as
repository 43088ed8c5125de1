// Ten readings of a table, some of whose cells are quoted.
import "std:csv" as csv;
var SIZE = 100000;

var text = list(range(SIZE)).map(fun (i) => f"{i},item {i % 1000},\"Lane {i % 50}, Leeds\",{i % 13}.50,north\n").join();
var total = 0;
for (var round in range(10)) {
  var rows = csv.parse(text);
  total += len(rows) + len(rows[SIZE - 1][2]);
}
print total;
