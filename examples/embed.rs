//! A shop that lets its staff write pricing rules in A#: `cargo run --example embed`.

use std::collections::BTreeMap;
use std::time::Duration;

use weft::{Capture, Context, ErrorKind, Handle, Language, Limit, Limits, Program, Vm};

const RULES: &str = r#"
fun total(basket) {
  var sum = 0;
  for (var item in basket) sum += price(item) * basket[item];
  return sum > free_delivery_from ? sum : sum + 5;
}

fun receipt(basket) {
  print "Receipt " + next_number();
  each_product(fun (item) {
    if (basket.has(item)) print "  " + basket[item] + " x " + item;
  });
}

fun discount(percent) {
  return fun (amount) { return amount * (100 - percent) / 100; };
}
"#;

const PRICES: [(&str, f64); 2] = [("tea", 4.5), ("teapot", 30.0)];

/// A VM that knows the shop's functions and has run the rules.
fn open_till(rules: &Program, printer: Capture) -> weft::Result<Vm> {
    let mut limits = Limits::default();
    limits.timeout = Some(Duration::from_secs(5));
    limits.max_steps = Some(1_000_000);
    limits.max_heap = Some(16 << 20);
    let mut vm = Vm::builder().limits(limits).output(printer).build()?;
    vm.set_global("free_delivery_from", 25)?;

    // A host function may fail...
    let prices = BTreeMap::from(PRICES);
    vm.register("price", move |item: String| prices.get(&*item).copied().ok_or(format!("We sell no {item}.")))?;
    // ...hold state...
    let mut receipts = 0;
    vm.register("next_number", move || {
        receipts += 1;
        receipts
    })?;
    // ...and call back into the script.
    vm.register("each_product", |cx: &mut Context, visit: Handle| {
        PRICES.iter().try_for_each(|(item, _)| cx.call::<()>(&visit, (*item,)))
    })?;

    vm.run(rules)?;
    Ok(vm)
}

fn main() -> weft::Result<()> {
    let rules = Program::compile(Language::ASharp, RULES)?;
    let printer = Capture::new();
    let mut till = open_till(&rules, printer.clone())?;

    // Rust values go in, and a typed result comes out.
    let basket = BTreeMap::from([("tea", 2), ("teapot", 1)]);
    let total: f64 = till.call("total", (&basket,))?;
    till.call::<()>("receipt", (&basket,))?;
    println!("{}Total: {total}", printer.take());

    // A handle keeps a script's value, here a closure, for later.
    let staff_discount: Handle = till.eval("discount(20)")?;
    println!("For staff: {}", till.call::<f64>(&staff_discount, (total,))?);

    // Neither an error nor a limit spoils the VM, and it has no way to reach files.
    for mistake in ["total({\"coffee\": 1})", "read_file(\"prices.txt\")", "while (true) {}"] {
        match till.eval::<f64>(mistake) {
            Err(error) if error.kind() == ErrorKind::Limit(Limit::Steps) => println!("Stopped: {}", error.message()),
            Err(error) => println!("Failed: {error}"),
            Ok(amount) => println!("Went through: {amount}"),
        }
    }

    // One program serves any number of VMs, and each can move to a thread of its own.
    let mut second_till = open_till(&rules, Capture::new())?;
    let worker = std::thread::spawn(move || second_till.eval::<f64>("total({\"tea\": 1})"));
    println!("At the other till: {}", worker.join().expect("the thread does not panic")?);
    Ok(())
}

#[test]
fn the_tour_runs_to_its_end() -> weft::Result<()> {
    main()
}
