import "std:csv" as csv;

csv.write("column.csv", [["a"], [""], [nil], ["b"]]);
print csv.parse(read_file("column.csv")); // expect: [["a"], [""], [""], ["b"]]
