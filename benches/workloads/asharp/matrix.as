// Lists of lists: multiplies two square matrices, the second transposed first so that both are read by rows.
var SIZE = 420;

fun generate(n, step) {
  var rows = [];
  for (var i = 0; i < n; i += 1) {
    var row = [];
    for (var j = 0; j < n; j += 1) row.push((i * step + j) % 17 / 8);
    rows.push(row);
  }
  return rows;
}

fun transpose(rows, n) {
  var columns = [];
  for (var j = 0; j < n; j += 1) {
    var column = [];
    for (var row in rows) column.push(row[j]);
    columns.push(column);
  }
  return columns;
}

fun multiply(a, b, n) {
  var columns = transpose(b, n);
  var product = [];
  for (var row in a) {
    var sums = [];
    for (var column in columns) {
      var sum = 0;
      for (var k = 0; k < n; k += 1) sum += row[k] * column[k];
      sums.push(sum);
    }
    product.push(sums);
  }
  return product;
}

fun main(n) {
  var product = multiply(generate(n, 3), generate(n, 5), n);
  var trace = 0;
  for (var i = 0; i < n; i += 1) trace += product[i][i];
  print fixed(trace, 6);
}

main(SIZE);
