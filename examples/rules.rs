//! A shop's rules as a script, with a serde struct in and out: `cargo run --example rules --features serde`.

use serde::{Deserialize, Serialize};
use weft::{Limits, Result, Serde, Vm};

const RULES: &str = r#"
import "rates.as" as rates;

fun decide(order) {
  var total = 0;
  for (var line in order.lines) total += line.cents * line.count;
  if (total == 0) throw {"order": order.id, "reason": "it is empty"};
  var discount = order.tier == "Gold" ? total / 10 : 0;
  var shipping = total >= rates.free_from ? "Free" : {"Paid": rates.postage};
  return {"cents": total - discount, "shipping": shipping};
}
"#;

#[derive(Serialize)]
struct Order {
    id: u32,
    tier: Tier,
    lines: Vec<Line>,
}

#[derive(Serialize)]
enum Tier {
    Plain,
    Gold,
}

#[derive(Serialize)]
struct Line {
    cents: u32,
    count: u32,
}

#[derive(Deserialize)]
struct Decision {
    cents: u32,
    shipping: Shipping,
}

#[derive(Deserialize)]
enum Shipping {
    Free,
    Paid(u32),
}

#[derive(Deserialize)]
struct Refusal {
    order: u32,
    reason: String,
}

fn decide(vm: &mut Vm, order: &Order) -> Result<String> {
    match vm.call("decide", (Serde(order),)) {
        Ok(Serde(Decision { cents, shipping: Shipping::Free })) => Ok(format!("{cents} cents")),
        Ok(Serde(Decision { cents, shipping: Shipping::Paid(more) })) => Ok(format!("{cents} + {more} cents")),
        Err(error) => {
            let Some(thrown) = error.thrown() else { return Err(error) };
            let Serde(Refusal { order, reason }) = vm.get(thrown)?;
            Ok(format!("order {order} is refused: {reason}"))
        }
    }
}

fn decisions() -> Result<Vec<String>> {
    let mut limits = Limits::default();
    limits.max_steps = Some(10_000);
    let mut vm = Vm::builder().limits(limits).module("rates.as", "var free_from = 5000; var postage = 499;").build()?;
    vm.eval::<()>(RULES)?;
    let orders = [
        Order { id: 1, tier: Tier::Gold, lines: vec![Line { cents: 2500, count: 2 }, Line { cents: 1000, count: 1 }] },
        Order { id: 2, tier: Tier::Plain, lines: vec![Line { cents: 300, count: 4 }] },
        Order { id: 3, tier: Tier::Plain, lines: vec![] },
    ];
    orders.iter().map(|order| decide(&mut vm, order)).collect()
}

fn main() -> Result<()> {
    decisions()?.iter().for_each(|decision| println!("{decision}"));
    Ok(())
}

#[test]
fn each_order_gets_its_decision() -> Result<()> {
    assert_eq!(decisions()?, ["5400 cents", "1200 + 499 cents", "order 3 is refused: it is empty"]);
    Ok(())
}
