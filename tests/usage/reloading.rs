//! The loader builds on globals that it has seen to be constant. Whatever changes one later must still be seen.

use weft::{Context, Limits, Vm};

/// A VM whose `total()` has been loaded with `rate`, `scale`, `Point` and `sqrt` folded into it.
fn warmed_up() -> Vm {
    let mut vm = Vm::new().unwrap();
    let program = "
        var rate = 2;
        class Point { init(x) { this.x = x; } }
        fun scale(x) { return x * rate; }
        fun total() { var sum = 0; for (var i = 0; i < 3; i += 1) sum += scale(Point(sqrt(16)).x); return sum; }
        total()";
    assert_eq!(vm.eval::<f64>(program).unwrap(), 24.0);
    vm
}

#[test]
fn a_later_program_may_replace_anything() {
    for (change, total) in [
        ("rate = 3;", 36.0),
        ("fun scale(x) { return 1; }", 3.0),
        ("class Point { init(x) { this.x = -x; } }", -24.0),
        ("fun sqrt(x) { return x; }", 96.0),
        ("fun later() { rate = 10; } total(); later();", 120.0),
    ] {
        let mut vm = warmed_up();
        vm.eval::<()>(change).unwrap();
        assert_eq!(vm.call::<f64>("total", ()).unwrap(), total, "{change}");
    }
}

#[test]
fn the_host_may_set_a_folded_global_again_and_again() {
    let mut vm = warmed_up();
    for rate in 1..5 {
        vm.set_global("rate", rate).unwrap();
        assert_eq!(vm.call::<i32>("total", ()).unwrap(), 12 * rate);
    }
}

#[test]
fn a_host_function_may_set_a_global_under_running_code() {
    let mut vm = warmed_up();
    vm.register("set_rate", |context: &mut Context<'_>, rate: f64| context.set_global("rate", rate).map(|()| 0))
        .unwrap();
    vm.eval::<()>("fun both() { return [rate + set_rate(5), rate, total()]; }").unwrap();
    assert_eq!(vm.call::<Vec<f64>>("both", ()).unwrap(), [2.0, 5.0, 60.0]);
}

#[test]
fn globals_and_functions_outlast_a_change_of_limits() {
    let mut vm = warmed_up();
    let mut limits = Limits::default();
    (limits.max_stack, limits.max_steps) = (1 << 20, Some(1000));
    vm.set_limits(limits);
    assert_eq!(vm.eval::<f64>("total() + rate").unwrap(), 26.0);
    assert!(vm.eval::<()>("while (true) total();").unwrap_err().message().contains("max-steps"));
}
