// Solves a Sudoku, given row by row with a dot or a zero for each blank.
//
//     weft examples/sudoku.as [PUZZLE]
//
// It always fills the cell with the fewest candidates, and goes back when one has none. A set of digits is a number
// with a bit for each.

var HARD = "8........" + "..36....." + ".7..9.2.." +
           ".5...7..." + "....457.." + "...1...3." +
           "..1....68" + "..85...1." + ".9....4..";
var ALL_DIGITS = 0x3fe;

fun size(digits) {
  var count = 0;
  for (; digits != 0; digits &= digits - 1) count += 1;
  return count;
}

class Cell {
  init(index) {
    var row = div(index, 9), column = index % 9;
    this.row = row;
    this.column = 9 + column;
    this.box = 18 + 3 * div(row, 3) + div(column, 3);
    this.digit = 0;
  }
}

class Sudoku {
  init(puzzle) {
    if (len(puzzle) != 81) throw f"A puzzle has 81 cells, not {len(puzzle)}.";
    this.used = list(27, 0); // The digits in each row, column and box.
    this.cells = [];
    for (var clue in puzzle) {
      var cell = Cell(len(this.cells));
      this.cells.push(cell);
      var digit = "123456789".find(clue) + 1;
      if (digit == 0) continue;
      if (this.candidates(cell) & (1 << digit) == 0) throw f"There is one {digit} too many.";
      this.write(cell, digit);
    }
  }

  candidates(cell) => ALL_DIGITS & ~(this.used[cell.row] | this.used[cell.column] | this.used[cell.box]);

  // Replaces a cell's digit; 0 is a blank.
  write(cell, digit) {
    var change = (1 << cell.digit) ^ (1 << digit);
    for (var group in [cell.row, cell.column, cell.box]) this.used[group] ^= change;
    cell.digit = digit;
  }

  // The blank cell with the fewest candidates, or nil if the grid is full.
  tightest() {
    var best = nil, fewest = 10;
    for (var cell in this.cells) {
      if (cell.digit != 0) continue;
      var count = size(this.candidates(cell));
      if (count <= 1) return cell;
      if (count < fewest) (best, fewest) = (cell, count);
    }
    return best;
  }

  solve() {
    var cell = this.tightest();
    if (cell == nil) return true;
    var candidates = this.candidates(cell);
    for (var digit in range(1, 10)) {
      if (candidates & (1 << digit) == 0) continue;
      this.write(cell, digit);
      if (this.solve()) return true;
    }
    this.write(cell, 0);
    return false;
  }

  show() {
    for (var row in range(9)) {
      if (row == 3 or row == 6) print "------+-------+------";
      var marks = this.cells.slice(9 * row, 9 * row + 9).map(fun (cell) => cell.digit);
      marks.insert(6, "|");
      marks.insert(3, "|");
      print marks.join(" ");
    }
  }
}

try {
  var sudoku = Sudoku(len(args()) > 0 ? args()[0] : HARD);
  if (!sudoku.solve()) throw "There is no solution.";
  sudoku.show();
} catch (problem) {
  print_error(problem);
  exit(1);
}
