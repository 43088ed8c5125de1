// A recursive-descent JSON parser, which reads a generated document into lists and maps many times.
var SIZE = 450;

var ESCAPES = {"n": "\n", "t": "\t", "r": "\r", "\"": "\"", "\\": "\\", "/": "/"};

class Parser {
  // A final NUL stops every loop, so that none needs to test for the end.
  init(text) {
    this.text = text + "\0";
    this.at = 0;
  }

  // Skips white space, and gives the next character.
  peek() {
    var text = this.text;
    var at = this.at;
    var c = text[at];
    while (c == " " or c == "\n") {
      at += 1;
      c = text[at];
    }
    this.at = at;
    return c;
  }

  accept(c) {
    if (this.peek() != c) return false;
    this.at += 1;
    return true;
  }

  expect(c) {
    if (!this.accept(c)) throw "unexpected character at " + this.at;
  }

  value() {
    var c = this.peek();
    if (c == "\"") return this.string();
    if (c == "{") return this.object();
    if (c == "[") return this.array();
    if (c == "t") return this.word("true", true);
    if (c == "f") return this.word("false", false);
    if (c == "n") return this.word("null", nil);
    return this.number();
  }

  word(spelling, value) {
    var end = this.at + len(spelling);
    if (this.text.slice(this.at, end) != spelling) throw "unknown word at " + this.at;
    this.at = end;
    return value;
  }

  number() {
    var text = this.text;
    var start = this.at;
    var at = start;
    var c = text[at];
    while (c >= "0" and c <= "9" or c == "." or c == "-" or c == "e") {
      at += 1;
      c = text[at];
    }
    this.at = at;
    return float(text.slice(start, at));
  }

  string() {
    this.expect("\"");
    var text = this.text;
    var start = this.at;
    var at = start;
    var result = "";
    var c = text[at];
    while (c != "\"") {
      if (c == "\\") {
        result += text.slice(start, at) + ESCAPES[text[at + 1]];
        at += 1;
        start = at + 1;
      } else if (c == "\0") {
        throw "unfinished string";
      }
      at += 1;
      c = text[at];
    }
    this.at = at + 1;
    return result + text.slice(start, at);
  }

  array() {
    this.at += 1;
    var items = [];
    if (this.accept("]")) return items;
    while (true) {
      items.push(this.value());
      if (!this.accept(",")) break;
    }
    this.expect("]");
    return items;
  }

  object() {
    this.at += 1;
    var members = {};
    if (this.accept("}")) return members;
    while (true) {
      var key = this.string();
      this.expect(":");
      members[key] = this.value();
      if (!this.accept(",")) break;
    }
    this.expect("}");
    return members;
  }
}

fun document() {
  var orders = [];
  for (var i = 1; i <= 100; i += 1) {
    orders.push("{\"id\": " + i + ", \"customer\": \"Weaver number " + i * 37 + "\", \"paid\": " + (i % 3 == 0) +
      ", \"note\": \"first line\\nsecond \\\"line\\\"\", \"coupon\": null, \"tags\": [], \"lines\": [" +
      "{\"item\": \"wool\", \"price\": " + i + ".25}, {\"item\": \"linen\", \"price\": -1.5e1}]}");
  }
  return "[\n  " + orders.join(",\n  ") + "\n]";
}

fun main(rounds) {
  var text = document();
  var total = 0;
  for (var round = 0; round < rounds; round += 1) {
    for (var order in Parser(text).value()) {
      total += order["id"] + len(order["customer"]) + len(order["note"]);
      if (order["paid"]) {
        for (var line in order["lines"]) total += line["price"];
      }
    }
  }
  print fixed(total, 2);
}

main(SIZE);
