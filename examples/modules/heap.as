// A priority queue. This is a module: see ../maze.as for its use.

class Heap {
  init(less) {
    this.less = less;
    this.items = []; // No item is less than its parent, the one at (index - 1) / 2.
  }

  is_empty() { return len(this.items) == 0; }

  add(item) {
    var items = this.items;
    var at = len(items);
    items.push(item);
    while (at > 0 and this.less(item, items[(at - 1) >> 1])) {
      items[at] = items[(at - 1) >> 1];
      at = (at - 1) >> 1;
    }
    items[at] = item;
  }

  // Removes the least item, and gives it.
  take() {
    var items = this.items;
    var least = items[0];
    var last = items.pop();
    if (this.is_empty()) return least;
    var at = 0;
    for (var child = 1; child < len(items); child = 2 * at + 1) {
      if (child + 1 < len(items) and this.less(items[child + 1], items[child])) child += 1;
      if (!this.less(items[child], last)) break;
      items[at] = items[child];
      at = child;
    }
    items[at] = last;
    return least;
  }
}
