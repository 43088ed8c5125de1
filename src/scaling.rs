//! Ten times the size may cost about ten times as much, in both engines.
//!
//! The cost is counted, not timed: it is what the data structures [spend](crate::library::effort), and in the VM the
//! bytes allocated too. What the built-ins charge is held to the same bound by a limit on steps.

use crate::library::effort;
use crate::tools::{Input, Options, Reference};
use crate::{Capture, Compiler, Language, Limits, Vm};

const SMALL: usize = 500;

/// What a script, in which `N` stands for the size, prints and costs on the VM and on the reference.
fn run(language: Language, script: &str, size: usize, tiny: bool) -> [(String, usize); 2] {
    let input = Input::text("script", &script.replace('N', &size.to_string())).unwrap();
    let syntax = Compiler::new().language(language).parse(input).unwrap();
    let (output, limits) = (Capture::new(), Limits { max_steps: Some(12 * size as u64), ..Limits::default() });
    let builder = || Vm::builder().language(language).limits(limits).output(output.clone());
    let mut vm = builder().build().unwrap();
    vm.set_options(Options { tiny, ..Options::default() });
    let spent = effort::of(|| vm.run(&syntax.clone().compile().unwrap()).unwrap());
    let on_vm = (output.take(), spent + vm.statistics().allocated / size_of::<u64>());
    let spent = effort::of(|| drop(Reference::new(builder()).run(&syntax).unwrap()));
    [on_vm, (output.take(), spent)]
}

#[track_caller]
fn assert_linear(language: Language, scripts: &[&str]) {
    for script in scripts {
        let [vm, reference] = run(language, script, 10 * SMALL, false);
        assert!(vm.0 == reference.0 && !vm.0.is_empty(), "{script}");
        let [small_vm, small_reference] = run(language, script, SMALL, false);
        for (engine, small, large) in [("VM", small_vm.1, vm.1), ("reference", small_reference.1, reference.1)] {
            // The second term is for costs that the small size is too small to meet at all, such as a collection.
            assert!(large < 16 * small + 100 * SMALL, "{engine}: {small}, then {large}: {script}");
        }
        assert_eq!(run(language, script, SMALL, true)[0].0, small_reference.0, "{script}");
    }
}

#[test]
fn lists_used_at_either_end() {
    assert_linear(
        Language::ASharp,
        &[
            "var q = list(N, 1); var t = 0; while (len(q) > 0) t += q.remove(0); print t;",
            "var q = []; for (var i = 0; i < N; i += 1) q.insert(0, i); print q[1];",
            "var q = list(N, 1); for (var i = 0; i < 3 * N; i += 1) q.push(q.remove(0) + i); print q[7];",
            "var q = list(N, 1); for (var i = 0; i < 3 * N; i += 1) q.insert(0, q.pop() + i); print q[7];",
            "var q = [0]; for (var i = 0; i < N; i += 1) { q.insert(1, i); q.push(i); } print q[2];",
            "var q = list(N, 1); for (var i = 0; i < N; i += 1) { q.insert(0, i); q.push(q.remove(1)); q.pop(); } print q[0];",
        ],
    );
}

#[test]
fn maps_that_lose_their_oldest_keys() {
    let filled = "var m = {}; for (var i = 0; i < N; i += 1) m[i] = i;";
    let scripts = [
        "while (len(m) > 1) for (var k in m) { m.remove(k); break; } print m;",
        "for (var i = 0; i < 2 * N; i += 1) { m[\"k\" + i] = i; for (var k in m) { m.remove(k); break; } } print len(m);",
        "for (var i = 0; i < N; i += 1) { var u = i * 7 % N; m[u] = m.remove(u); for (var k in m) { print k; break; } }",
        "while (len(m) > 2) for (var k in m) { if (k == 0) continue; m.remove(k); break; } print m;",
        "for (var i = 1; i < N; i += 1) for (var k in m) { m.remove(N - i); break; } print m;",
        "for (var i = 0; i < N; i += 1) { m[\"k\"] = i; m.remove(\"k\"); m[N + i] = m.remove(i); } print len(m);",
        "for (var i = 1; i < N; i += 1) m.remove(i); for (var i = 0; i < N; i += 1) m.keys(); print m;",
    ];
    assert_linear(Language::ASharp, &scripts.map(|script| [filled, script].concat()).each_ref().map(String::as_str));
}

#[test]
fn keys_of_any_pattern() {
    let keys =
        ["i * 4096", "i * 4294967296", "i / 1024", "-i", "i % 64 * 1000000 + floor(i / 64)", "\"prefix\" + i", "[]"];
    let scripts = keys.map(|key| format!("var m = {{}}; for (var i = 0; i < N; i += 1) m[{key}] = i; print len(m);"));
    assert_linear(Language::ASharp, &scripts.each_ref().map(String::as_str));
}

#[test]
fn strings_built_and_taken_apart_at_either_end() {
    assert_linear(
        Language::ASharp,
        &[
            r#"var s = "ab".repeat(N); var t = 0; while (s != "") { t += ord(s[0]); s = s.slice(1); } print t;"#,
            r#"var s = "aé€".repeat(N); var t = 0; while (s != "") { t += ord(s[len(s) >> 1]); s = s.slice(1, -1); } print t;"#,
            r#"var s = "é  ".repeat(N); var t = 0; while (s != "") { t += 1; s = s.slice(s.find("é") + 1).trim(); } print t;"#,
            r#"var s = "é".repeat(N); for (var i = 0; i < 3 * N; i += 1) s = s.slice(1) + s[i % N]; print len(s);"#,
            r#"var s = ""; var t = 0; for (var i = 0; i < N; i += 1) { s = "é" + i + s; t += ord(s[i]); } print t;"#,
            r#"var s = ""; var t = 0; for (var i = 0; i < N; i += 1) { s = "é" + s + "€" + i; t += ord(s[i]); } print t;"#,
            r#"var a = "é" + "aé".repeat(N); var b = "€" + a; var c = b.slice(3); var t = 0;
               for (var i = 0; i < N; i += 1) t += ord(a[N + i]) * i + ord(b[N + i]) + ord(c[i]); print t;"#,
        ],
    );
}

#[test]
fn scheme_strings_built_and_taken_apart_at_either_end() {
    assert_linear(
        Language::Scheme,
        &[
            r#"(do ((i 0 (+ i 1)) (s "" (string-append s (number->string i)))) ((= i N) (display s)))"#,
            r#"(do ((i 0 (+ i 1)) (s "" (string-append "(" (number->string i) s ")"))) ((= i N) (display s)))"#,
            r#"(do ((s (make-string (* 2 N) #\a) (substring s 1 (string-length s))) (n 0 (+ n 1))) ((string=? s "") (display n)))"#,
            r#"(define s (string-append (make-string N #\a) "b")) (define t (string-append s "c"))
               (do ((i 0 (+ i 1))) ((= i N)) (string-set! s i #\x)) (display s) (display t)"#,
        ],
    );
}

#[test]
fn the_reference_charges_for_moving_a_deep_fiber() {
    let fits = |depth: usize| {
        let script = format!(
            "fun dive(n) {{ if (n > 0) dive(n - 1); else for (var i in range(1000)) yield(i); }}
            for (var i in fiber(dive, {depth})) {{}}"
        );
        let syntax = Compiler::new().parse(Input::text("script", &script).unwrap()).unwrap();
        Reference::new(Vm::builder().limits(Limits { max_steps: Some(10_000), ..Limits::default() }))
            .run(&syntax)
            .is_ok()
    };
    assert!(fits(1) && !fits(1000));
}

#[test]
fn what_is_emptied_or_cut_down_gives_its_room_back() {
    for script in [
        "var kept = list(N, 0); while (len(kept) > 0) kept.pop();",
        "var kept = list(N, 0); while (len(kept) > 0) kept.remove(0);",
        "var kept = {}; for (var i = 0; i < N; i += 1) kept[i] = i; for (var k in kept) kept.remove(k);",
        "var kept = \"abcdefgé\".repeat(N).slice(5000, 5200);",
        "var kept = \"abcdefgé\".repeat(N); while (len(kept) > 200) kept = kept.slice(100);",
    ] {
        let mut vm = Vm::builder().build().unwrap();
        vm.eval::<()>(&script.replace('N', "20000")).unwrap();
        vm.collect_garbage().unwrap();
        assert!(vm.statistics().live < 4096, "{}: {script}", vm.statistics().live);
    }
}
