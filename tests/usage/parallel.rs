//! `parallel_map` with threads. The scripts in `tests/scripts/asharp/parallel` show what it means.

use std::time::Duration;

use weft::{Capture, ErrorKind, Limit, Limits, Result, Vm};

use crate::command::Desk;
use crate::limits::assert_reaches;

fn with_workers(workers: usize, set: impl FnOnce(&mut Limits)) -> Vm {
    let mut limits = Limits::default();
    set(&mut limits);
    Vm::builder().workers(workers).limits(limits).build().unwrap()
}

#[test]
fn results_output_and_errors_are_the_same_for_any_number_of_workers() {
    let script = "
        fun work(i) {
            var total = 0;
            for (var j in range(i * 37 % 500)) total += random();
            if (i % 7 == 0) print (i, total);
            if (i >= 900) throw i;
            return [total];
        }
        seed_random(1);
        print parallel_map(range(900), work);
        parallel_map(range(2000), work);";
    let outcomes = [1, 2, 7].map(|workers| {
        let output = Capture::new();
        let mut vm = Vm::builder().workers(workers).output(output.clone()).build().unwrap();
        let error = vm.eval::<()>(script).unwrap_err();
        (error.render(weft::ErrorFormat::Short), output.take())
    });
    assert!(outcomes[0].0.contains("900") && outcomes[0].0.contains("[line 6] in work()"), "{}", outcomes[0].0);
    assert!(outcomes.iter().all(|outcome| *outcome == outcomes[0]));
}

#[test]
fn what_cannot_cross_is_named_with_its_path() -> Result<()> {
    for workers in [1, 2] {
        let mut vm = with_workers(workers, |_| {});
        vm.register("ask", || 1)?;
        vm.eval::<()>("var state = {\"jobs\": [0, fiber(fun () {})]};")?;
        for (function, parts) in [
            ("fun (x) => state", ["fiber", "state[\"jobs\"][1]"]),
            ("fun (x) => ask()", ["host", "ask"]),
            ("fun (x) => [fiber(fun () {})]", ["fiber", "result[0]"]),
            ("fun (x) => input()", ["input", "parallel_map"]),
        ] {
            let error = vm.eval::<()>(&format!("parallel_map([1, 2], {function});")).unwrap_err();
            assert!(parts.iter().all(|part| error.message().contains(part)), "{error}");
        }
        // What the function does not reach is no obstacle.
        assert_eq!(vm.eval::<Vec<i32>>("parallel_map([1, 2], fun (x) => -x)")?, [-1, -2]);
    }
    Ok(())
}

#[test]
fn limits_hold_for_the_workers_together() -> Result<()> {
    let endless = "parallel_map(range(9), fun (i) { while (true) {} });";
    assert_reaches(&mut with_workers(3, |it| it.timeout = Some(Duration::from_millis(20))), endless, Limit::Time);

    let mut vm = with_workers(4, |it| it.max_steps = Some(100_000));
    let turns = |count| format!("parallel_map(range(4), fun (i) {{ for (var j in range({count})) {{}} }});");
    assert_reaches(&mut vm, &turns(30_000), Limit::Steps);
    vm.eval::<()>(&turns(10_000))?;

    let mut vm = with_workers(2, |it| it.max_heap = Some(4 << 20));
    assert_reaches(&mut vm, "parallel_map([1, 2], fun (x) { while (true) x = [x]; });", Limit::Heap);
    assert_reaches(&mut vm, "parallel_map(range(100), fun (x) => list(10000, x));", Limit::Heap);

    let mut vm = with_workers(2, |it| it.max_stack = 1 << 20);
    assert_reaches(&mut vm, "fun dive(x) => 1 + dive(x); parallel_map([1, 2], dive);", Limit::Stack);
    assert_eq!(vm.eval::<Vec<i32>>("parallel_map([1, 2], fun (x) => -x)")?, [-1, -2]);
    Ok(())
}

#[test]
fn an_error_or_an_interrupt_stops_the_other_workers() {
    let mut vm = with_workers(3, |_| {});
    let failing = "parallel_map(range(3), fun (i) { while (i > 0) {} throw i; });";
    assert_eq!(vm.eval::<()>(failing).unwrap_err().kind(), ErrorKind::Runtime);

    let (handle, (started, has_started)) = (vm.interrupt_handle(), std::sync::mpsc::channel());
    vm.register("start", move || started.send(())).unwrap();
    let stopper = std::thread::spawn(move || {
        has_started.recv().unwrap();
        std::thread::sleep(Duration::from_millis(20));
        handle.interrupt();
    });
    assert_reaches(&mut vm, "start(); parallel_map(range(3), fun (i) { while (true) {} });", Limit::Interrupt);
    stopper.join().unwrap();
}

#[test]
fn modules_cross_and_the_profile_includes_the_workers() {
    let spin = "fun spin(x) { var end = clock() + 0.05; while (clock() < end) {} return x * scale; } var scale = 3;";
    let main = "import \"spin.as\" as it; print parallel_map([1, 2], it.spin);";
    let desk = Desk::new().with("spin.as", spin).with("a.as", main);
    desk.run(&["--jobs", "2", "--profile", "out.svg", "a.as"]).prints("[3, 6]\n").notes(&["spin"]);
}
