//! The loader builds on globals that it has seen to be constant. Whatever changes one later must still be seen.

use weft::{Context, Handle, Limits, Vm};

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

/// What a script prints when `set` is a host function that sets a global.
fn with_setter(script: &str) -> String {
    let output = weft::Capture::new();
    let mut vm = Vm::builder().output(output.clone()).build().unwrap();
    let set = |context: &mut Context<'_>, name: String, value: Handle| context.set_global(&name, &value).map(|()| 0);
    vm.register("set", set).unwrap();
    let churn = "fun churn() { for (var i = 0; i < 200000; i += 1) [i, i]; }";
    vm.eval::<()>(&format!("var k = 1; var on = false; fun f(x) {{ return 1; }} {churn} {script}")).unwrap();
    output.take().split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn every_frame_that_is_under_way_sees_what_a_host_function_sets() {
    for (script, printed) in [
        // Inlined calls, with operands that were read before the change.
        ("fun a() { return k + set('k', 10) + k; } fun b() { return k + a() + k; } fun c() { print b(); } c();", "22"),
        ("fun a(n) { if (n == 0) return set('k', 2); return a(n - 1) + k; } print a(1000);", "2000"),
        ("for (var i = 0; i < 4; i += 1) { if (i == 2) set('k', 5); print k; } print k;", "1 1 5 5 5"),
        ("fun a() { var x = 7; x = set('k', 3); print x + k; } a();", "3"),
        ("fun a() { try { set('k', 4); throw 0; } catch (e) { print k; } } a();", "4"),
        ("fun t() { set('k', 4); while (true) throw 0; } fun a() { try { t(); } catch (e) {} print k; } a();", "4"),
        ("fun a() { [1, 2].sort(fun (x, y) { return set('k', 6) < k; }); print k; } a();", "6"),
        ("class P { init() { this.a = set('k', 8); this.b = k; } } fun a() { print P().b; } a();", "8"),
        ("fun a(n) { var g = fun () { return set('k', 2) + k * n; }; for (var i in [1, 2]) print g(); } a(4);", "8 8"),
        // What folding had made dead.
        ("fun a(x) { churn(); set('on', true); churn(); if (on) print x[0]; } a([9]);", "9"),
        ("fun a(x) { churn(); set('f', fun (y) { return y[0]; }); print f(x); } a([9]);", "9"),
        ("fun a(x) { return fun () { churn(); set('on', true); if (on) print x[0]; }; } a([9])();", "9"),
        ("fun a() { set('k', 2); set('on', 3); set('f', str); churn(); print f(k * on); } a();", "6"),
    ] {
        assert_eq!(with_setter(&script.replace('\'', "\"")), printed, "{script}");
    }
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
