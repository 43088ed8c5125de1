fun compose(f, g) { return fun (x) { return f(g(x)); }; }
print compose(fun (x) { return x + 1; }, fun (x) { return x * 2; })(5); // expect: 11
fun (word) { print word; }("at once"); // expect: at once
class Greeter {
  init() { this.name = "Ada"; this.greet = fun () { return "Hi " + this.name; }; }
}
print Greeter().greet(); // expect: Hi Ada
