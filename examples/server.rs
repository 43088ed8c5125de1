//! A server that runs each customer's script in a sandbox of its own: `cargo run --example server`.
//!
//! The requests come from a list here, and the database is a map behind a delay.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use tokio::time::{sleep, timeout};
use weft::{Limits, Vm};

type Stock = Arc<HashMap<String, u32>>;

const REQUESTS: [&str; 5] = [
    r#"fun handle(user) { return user + " can have " + (stock("tea") + stock("mug")) + " things"; }"#,
    r#"fun handle(user) { try { return stock("gold"); } catch (e) { return "sorry: " + e; } }"#,
    r#"fun handle(user) { while (true) {} }"#,
    r#"fun handle(user) { var all = []; while (true) all.push(list(1000)); }"#,
    r#"fun handle(user) { nap(3600); }"#,
];

async fn look_up(stock: Stock, item: String) -> Result<u32, String> {
    sleep(Duration::from_millis(5)).await;
    stock.get(&item).copied().ok_or(format!("we have no {item}"))
}

/// Runs one script in a fresh VM. While it waits or spins, the thread serves other requests.
async fn run(script: &str, stock: Stock) -> weft::Result<String> {
    let mut limits = Limits::default();
    (limits.max_steps, limits.max_heap, limits.max_stack) = (Some(1_000_000), Some(4 << 20), 1 << 20);
    let mut vm = Vm::builder().limits(limits).build()?;
    vm.register_async("stock", move |item: String| look_up(stock.clone(), item))?;
    vm.register_async("nap", |seconds: u32| sleep(Duration::from_secs(seconds.into())))?;
    vm.run_async(&vm.compiler().compile("request", script)?).await?;
    vm.call_async("handle", ("Ada",)).await
}

async fn respond(script: &str, stock: Stock) -> String {
    match timeout(Duration::from_secs(2), run(script, stock)).await {
        Ok(Ok(body)) => format!("200 {body}"),
        Ok(Err(error)) => format!("500 {}", error.message()),
        Err(_) => "504 The script was dropped.".into(),
    }
}

async fn serve() -> Vec<String> {
    let stock = Arc::new(HashMap::from([("tea".into(), 12), ("mug".into(), 3)]));
    let mut responses = Vec::new();
    for request in REQUESTS.map(|script| tokio::spawn(respond(script, stock.clone()))) {
        responses.push(request.await.unwrap_or_else(|error| format!("500 {error}")));
    }
    responses
}

#[tokio::main(flavor = "current_thread")]
async fn main() {
    serve().await.iter().for_each(|response| println!("{response}"));
}

/// With the clock paused, time passes only while every request waits.
#[tokio::test(start_paused = true)]
async fn every_request_gets_its_answer() {
    let expected = [
        "200 Ada can have 15 things",
        "200 sorry: we have no gold",
        "500 Step limit exceeded (max-steps).",
        "500 Heap limit exceeded (max-heap).",
        "504 The script was dropped.",
    ];
    assert_eq!(serve().await, expected);
}
