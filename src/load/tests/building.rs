//! What [`build`] folds, inlines and records.

use expect_test::expect;

use super::{SETTINGS, Subject};
use crate::Language;
use crate::load::{Ending, Operation, SLOT, Settings, Start, loops};

#[test]
fn constants_are_folded_and_dead_code_is_never_built() {
    let script = "var n = 4; var on = false; fun f(x) { if (on) print x; return x * sqrt(n + 5); }";
    expect![[r#"
        b0:
        b1: [3] = multiply [-1] 3; return [3]
    "#]]
    .assert_eq(&Subject::new(script).after(&[]));
}

#[test]
fn an_inlined_function_reads_its_arguments_where_they_are() {
    let script = "fun mix(a, b) { return a * b + a; } fun f(x) { return mix(x, 2) - 1; }";
    expect![[r#"
        b0: [6] = multiply [-1] 2; [3] = add [6] [-1]; [3] = subtract [3] 1; return [3]
    "#]]
    .assert_eq(&Subject::new(script).after(&[]));
}

#[test]
fn a_closure_that_the_frame_shows_is_inlined_behind_a_guard() {
    let script = "
        fun scale(k) { return fun (x) { return k * x; }; }
        var sample = scale(2);
        fun f(x, g) { while (true) x = g(x); }";
    expect![[r#"
        b0:
        b1: unless guardcode [-1] goto b4
        b2: [5] = captureof [-1]; [3] = multiply [5] [-2]
        b3: [-2] = move [3]; goto b1
        b4 cold: [4] = move [-2]; [3] = call [-1]; goto b3
    "#]]
    .assert_eq(&Subject::new(script).after(&[]));
}

#[test]
fn a_method_is_guessed_only_if_the_samples_agree() {
    let guards = |sample: &str| {
        let classes = "class A { m() { return 1; } } class B { m() { return 2; } }";
        let script = format!("{classes} var sample = {sample}; fun f(xs) {{ for (var x in xs) x.m(); }}");
        Subject::new(&script).after(&[]).matches("guard").count()
    };
    assert_eq!(["[A(), A()]", "[A(), B()]", "[]", "3"].map(guards), [1, 0, 0, 0]);
}

#[test]
fn a_loop_is_inlined_for_the_function_that_it_is_given() {
    let script = "
        fun twice(x) { return x + x; }
        fun until(g, x, most) { while (x < most) x = g(x); return x; }
        fun f(n) { return 1 + until(twice, 1, n); }";
    expect![[r#"
        b0: [6] = move 1
        b1: unless less [6] [-1] goto b3
        b2: [6] = add [6] [6]; goto b1
        b3: [4] = move [6]; [3] = add 1 [4]; return [3]
    "#]]
    .assert_eq(&Subject::new(script).after(&[]));
}

#[test]
fn a_call_keeps_what_folded_code_would_read_and_can_be_gone_on_from() {
    let script = "
        var on = false;
        fun inner(a, unused) { host(); return on ? a : 0; }
        fun f(x, y, z) { return 5 + inner(x, y) + z; }";
    let mut subject = Subject::new(script).with(Settings { deoptimise: true, ..SETTINGS });
    let graph = subject.build(Start::Entry);
    expect![[r#"
        b0: [7] = getglobal; [7] = call [7] (keeps [-3] [-1])
        b1: [3] = add 5 [-1]; return [3]
    "#]]
    .assert_eq(&subject.print(&graph));

    let call = graph.blocks.iter().flat_map(|block| &block.actions).find(|action| action.state.is_some()).unwrap();
    subject.machine.set_global("on", crate::heap::Value::TRUE).unwrap();
    let rest = subject.build(Start::After(call, Ending::Returned));
    expect![[r#"
        b0: [3] = move 5; [4] = move <fn inner>; [5] = move [-3]; [6] = move [-2]
        b1: [7] = getglobal; unless truth [7] goto b3
        b2: [4] = move [5]; goto b4
        b3: [4] = move 0
        b4:
        b5: [3] = add [3] [4]; [3] = add [3] [-1]; return [3]
    "#]]
    .assert_eq(&subject.print(&rest));
}

#[test]
fn everyday_loops_have_a_head_and_no_call() {
    for (language, script) in [
        (
            Language::ASharp,
            "fun g(x) { return int(x) + round(tan(x)) + random(); } fun f(xs) { for (var i = 0; i < len(xs); i += 1) xs[i] = g(i); }",
        ),
        (
            Language::ASharp,
            "class A { at(i) { return this.xs[i]; } } class B { at(i) {} } var sample = A(); fun f(a) { var s = 0; while (s < 9) s += a.at(s); }",
        ),
        (
            Language::ASharp,
            "fun f(k) { var s = 0; fun add(x) { s += k * x; } for (var x in [1, 2]) add(x); return s; }",
        ),
        (Language::ASharp, "var sample = sin; fun f(g) { for (var x = 0; x < 1; x += 0.5) g(x); }"),
        (
            Language::Cvm,
            "fn g(x) { return max(abs(x), int(float(x) / 2)) }\nfn f(n) { for (let i = 0; i < n; i++) { n = min(n, g(i)) } }",
        ),
        (
            Language::Decaf,
            "fn g(x) { return x * x; } fn f(n) { while (0 < n) { n = n - g(n); } return n; } fn main() { return 0; }",
        ),
        (
            Language::Quartz,
            "g(x) { return x > 1 && x < 5 || x == 9; } f(xs) { var i = 0; while (i < len(xs)) { xs[i] = g(i); i = i + 1; } } main() {}",
        ),
        (
            Language::Scheme,
            "(define (f n) (define (g i) (max n (bitwise-and i 7))) (do ((i 0 (+ i 1)) (s 0 (+ s (g i)))) ((= i n) s)))",
        ),
        (
            Language::Scheme,
            "(define (f v) (let ((s 0)) (vector-for-each (lambda (x) (set! s (+ s (exact->inexact x)))) v) s))",
        ),
    ] {
        let mut subject = Subject::in_language(language, script);
        let mut graph = subject.build(Start::Entry);
        loops::mark_loops(&mut graph);
        let hot = graph.order().into_iter().filter(|&label| !graph[label].is_cold);
        let operations: Vec<_> = hot.flat_map(|label| &graph[label].actions).map(|action| &action.operation).collect();
        let has_head = operations.iter().any(|operation| matches!(operation, Operation::Loop));
        assert!(
            has_head && operations.iter().all(|it| it.window_base().is_none()),
            "{script}\n{}",
            subject.print(&graph)
        );
    }
}

#[test]
fn the_state_at_a_call_does_not_grow_with_a_large_frame() {
    let kept = |variables: usize| {
        let declared = String::from_iter((0..variables).map(|at| format!("var v{at} = g();")));
        let read = String::from_iter((0..variables).map(|at| format!("print v{at};")));
        let script = format!("fun f(low) {{ {declared} var copy = low; g(); print copy; {read} }}");
        let graph = Subject::new(&script).with(Settings { deoptimise: true, ..SETTINGS }).build(Start::Entry);
        let actions = graph.blocks.iter().flat_map(|block| &block.actions);
        actions.rev().find_map(|action| action.state.as_ref()).unwrap().live.clone()
    };
    assert_eq!(kept(1000), kept(2000));
    assert!(kept(1000).contains(&-SLOT), "a low slot that only a high variable stands for is kept");
}
