//! How much memory the command needs, and what it does when the system has no more.

use crate::command::Desk;

#[test]
fn the_reference_walks_a_stream_in_constant_space_however_the_loop_is_written() {
    let prelude = "(define (from n) (cons-stream n (from (+ n 1))))
        (define (nth s k) (if (= k 0) (stream-car s) (nth (stream-cdr s) (- k 1))))
        (define (skip s k) (if (= k 0) s (skip (stream-cdr s) (- k 1))))";
    for walk in [
        "(nth s 4000)",
        "(+ 0 (nth s 4000))",
        "(if (pair? s) (+ 0 (nth s 4000)) (stream-car s))",
        "(let loop ((t s) (k 4000)) (if (= k 0) (stream-car t) (loop (stream-cdr t) (- k 1))))",
        "(do ((t s (stream-cdr t)) (k 0 (+ k 1))) ((= k 4000) (stream-car t)))",
        "(let ((t s)) (do ((k 0 (+ k 1))) ((= k 4000) (stream-car t)) (set! t (stream-cdr t))))",
        "(let outer ((t s) (n 1)) (if (= n 0) (stream-car t) (outer (skip t 4000) (- n 1))))",
        "(define (a t k) (if (= k 0) (stream-car t) (b (stream-cdr t) k))) (define (b t k) (a t (- k 1))) (a s 4000)",
    ] {
        let script = format!("{prelude} (define (walk s) {walk}) (display (walk (from 0))) (newline)");
        Desk::new().with("a.scm", script).run(&["--engine=reference", "--max-heap=100K", "a.scm"]).prints("4000\n");
    }
}

#[test]
fn the_reference_keeps_what_only_a_handler_a_closure_or_a_later_turn_reads() {
    let script = "fun churn() { for (var i = 0; i < 20; i += 1) list(1000, 0); }
        fun main() {
          var a = [1]; var b = [2]; var c = [3]; var d = [4]; var get = fun () { return c; };
          try { churn(); throw 0; } catch (e) { print a; }
          for (var i in [0, 1]) { if (i == 1) { print b; break; } churn(); continue; }
          churn(); c = [5]; print get();
          while (true) { churn(); if (len(d) > 1) break; d = [d[0], 6]; }
          print d;
        }
        main();";
    Desk::new().run(&["--engine=reference", "--max-heap=100K", "-e", script]).prints("[1]\n[2]\n[5]\n[4, 6]\n");
}

#[cfg(target_os = "linux")]
#[test]
fn a_long_chain_is_compiled_without_a_deep_stack() {
    const LINKS: usize = 50_000;
    for (start, link, end) in [
        ("print a", "+a", ";"),
        ("print a", "()", ";"),
        ("print a", ".b[0]", ";"),
        ("print a", " and a", ";"),
        ("if (a", " or a", ") {}"),
        ("", "if (a) a(); else ", "{}"),
    ] {
        let desk = Desk::new().with("chain.as", [start, &link.repeat(LINKS), end].concat());
        desk.run_within(100_000, &["check", "chain.as"]).prints("");
    }
    Desk::new()
        .with("a.scm", format!("(or{})", " a".repeat(LINKS)))
        .run_within(100_000, &["check", "a.scm"])
        .prints("");
}

#[cfg(target_os = "linux")]
#[test]
fn memory_that_is_refused_to_the_compiler_is_an_error() {
    let desk = Desk::new()
        .with("deep.scm", format!("(cond{})", "(a => f)".repeat(45_000)))
        .with("long.as", format!("print a{};", "+a".repeat(900_000)));
    for (file, cause) in
        [("deep.scm", "Out of memory: there is none left for the native stack"), ("long.as", "Out of memory")]
    {
        let ran = desk.run_within(100_000, &["check", file]);
        assert!(ran.status == 70 && ran.stderr.contains(cause), "{ran:?}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_small_script_needs_little_address_space() {
    for engine in ["--engine=vm", "--engine=reference"] {
        // The timeout and the input each start a thread.
        let script = "print input(\"\"); print len(list(1000000, 0));";
        Desk::new().run_within(100_000, &[engine, "--timeout=100", "-e", script]).prints("nil\n1000000\n");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn memory_that_is_refused_to_a_script_is_reported_after_its_output() {
    for script in [
        "var l = []; while (true) l.push(list(100, 0));",
        "var l = []; while (true) l.push(list(5000, 0));",
        "var s = \"x\"; while (true) s += s;",
        "var l = []; while (true) l.push(\"abc\" + len(l));",
        "var m = {}; while (true) m[len(m)] = [];",
    ] {
        for engine in ["--engine=vm", "--engine=reference"] {
            let ran = Desk::new().run_within(60_000, &[engine, "-e", &format!("print 1; {script}")]);
            assert!(
                ran.status == 70 && ran.stdout == "1\n" && ran.stderr.starts_with("error: Out of memory"),
                "{ran:?}"
            );
        }
    }
}

/// Address space is short, so whatever escaped the limit would end as `Out of memory`.
#[cfg(target_os = "linux")]
#[test]
fn printed_forms_and_shapes_answer_to_the_heap_limit() {
    let shared = "var all = list(1000, \"x\".repeat(100000));";
    let common: String = (0..1000).map(|field| format!("it.common{field} = 1;")).collect();
    let rare: String = (0..20).map(|bit| format!("if (n % {} >= {}) it.rare{bit} = 1;", 2 << bit, 1 << bit)).collect();
    let shapes = format!("class A {{}} for (var n = 0; true; n += 1) {{ var it = A(); {common} {rare} }}");
    let printing = ["print all;", "throw all;", "str([all]);", "\"\" + all;"].map(|it| format!("{shared} {it}"));
    let runs = printing.iter().flat_map(|script| [("vm", script), ("reference", script)]).chain([("vm", &shapes)]);
    for (engine, script) in runs {
        let ran = Desk::new().run_within(80_000, &["--engine", engine, "--max-heap=2M", "-e", script]);
        assert!(ran.status == 70 && ran.stderr.starts_with("error: Heap limit exceeded"), "{script:.80}: {ran:?}");
    }
}
