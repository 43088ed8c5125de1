use std::time::Duration;

use weft::{Context, ErrorKind, Handle, Language, Limit, Limits, Result, Vm};

/// A loop that never ends, in each language.
const ENDLESS: [(Language, &str); 6] = [
    (Language::ASharp, "while (true) { try { while (true) {} } catch (e) {} }"),
    (Language::Lox, "for (;;) {}"),
    (Language::Cvm, "while (true) {}"),
    (Language::Decaf, "while (1) {}"),
    (Language::Quartz, "while (true) {}"),
    (Language::Scheme, "(define (f) (f)) (f)"),
];

fn limited(language: Language, set: impl FnOnce(&mut Limits)) -> Vm {
    let mut limits = Limits::default();
    set(&mut limits);
    Vm::builder().language(language).limits(limits).build().unwrap()
}

/// Asserts that the script reaches the limit, and that the VM still works afterwards.
#[track_caller]
pub fn assert_reaches(vm: &mut Vm, script: &str, limit: Limit) {
    assert_eq!(vm.eval::<()>(script).unwrap_err().kind(), ErrorKind::Limit(limit), "{script}");
    let limits = vm.limits();
    vm.set_limits(Limits::default());
    assert_eq!(vm.eval::<i32>("7").unwrap(), 7);
    vm.set_limits(limits);
}

#[test]
fn time_steps_and_an_interrupt_each_stop_an_endless_loop() {
    for (language, script) in ENDLESS {
        assert_reaches(&mut limited(language, |it| it.timeout = Some(Duration::from_millis(10))), script, Limit::Time);
        assert_reaches(&mut limited(language, |it| it.max_steps = Some(1000)), script, Limit::Steps);

        let mut vm = limited(language, |_| {});
        let (handle, (started, has_started)) = (vm.interrupt_handle(), std::sync::mpsc::channel());
        vm.register("start", move || started.send(())).unwrap();
        let stopper = std::thread::spawn(move || has_started.recv().map(|()| handle.interrupt()));
        let start = if language == Language::Scheme { "(start)" } else { "start();" };
        assert_reaches(&mut vm, &format!("{start} {script}"), Limit::Interrupt);
        stopper.join().unwrap().unwrap();
    }
}

#[test]
fn steps_stop_at_the_same_place_and_start_afresh_with_each_run() -> Result<()> {
    let mut vm = limited(Language::ASharp, |it| it.max_steps = Some(1000));
    let mut turns = || {
        assert_reaches(&mut vm, "var n = 0; while (true) n += 1;", Limit::Steps);
        vm.global::<u32>("n")
    };
    let first = turns()?;
    assert!((990..=1010).contains(&first), "{first}");
    assert_eq!(turns()?, first);
    Ok(())
}

#[test]
fn inlining_changes_neither_the_steps_that_a_run_takes_nor_what_it_prints_within_them() {
    let script = "
        class Even { half(n) { return n / 2; } } class Odd { half(n) { return (n - 1) / 2; } }
        fun small(n) { return n < 3; }
        fun check(n) { if (small(n) or small(n - 5)) return n; return n.missing; }
        fun fib(n) { return small(n) ? 1 : fib(n - 1) + fib(n - 2); }
        fun each(xs, f) { for (var x in xs) if (f(x)) break; }
        fun main(halves, f) {
            for (var i = 0; i < 10; i += 1) {
                try { check(i); } catch (e) { print i; }
                if (small(i % 4)) continue;
                while (small(f(i) % 5)) i += 1;
                each([1, 2, 3], fun (x) { return !small(x + halves.half(i)); });
                halves = Odd();
                print fib(i % 7);
            }
        }
        main(Even(), fun (n) { return n; });";
    let run = |optimise: bool, steps: u64| {
        let (output, mut limits) = (weft::Capture::new(), weft::Limits::default());
        limits.max_steps = Some(steps);
        let mut vm = Vm::builder().optimise(optimise).limits(limits).output(output.clone()).build().unwrap();
        (vm.eval::<()>(script).is_ok(), output.take())
    };
    let finishes = |&steps: &u64| {
        let plain = run(false, steps);
        assert_eq!(run(true, steps), plain, "with {steps} steps");
        plain.0
    };
    assert!((0..500).find(finishes).is_some_and(|steps| steps > 50));
}

#[test]
fn a_limit_set_later_binds_functions_that_are_already_loaded() -> Result<()> {
    let mut vm = Vm::new()?;
    vm.eval::<()>("fun spin() { for (var i = 0; i < 100000; i += 1) {} }")?;
    let mut limits = vm.limits();
    limits.max_steps = Some(1000);
    vm.set_limits(limits);
    assert_eq!(vm.call::<()>("spin", ()).unwrap_err().kind(), ErrorKind::Limit(Limit::Steps));
    Ok(())
}

#[test]
fn a_limit_stops_a_long_built_in() {
    // Shared parts make the printed form 2^60 elements long.
    let unfolding = "var x = [1]; for (var i = 0; i < 60; i += 1) x = [x, x]; try { str(x); } catch (e) {}";
    let vm = |set: fn(&mut Limits)| limited(Language::ASharp, set);
    assert_reaches(&mut vm(|it| it.timeout = Some(Duration::from_millis(20))), unfolding, Limit::Time);
    assert_reaches(&mut vm(|it| it.max_steps = Some(1000)), unfolding, Limit::Steps);
    assert_reaches(&mut vm(|it| it.max_heap = Some(1 << 20)), unfolding, Limit::Heap);
}

#[test]
fn map_literals_that_never_run_take_little_of_the_heap() -> Result<()> {
    let literals = r#"m = {"a": 1, "b": 2, "c": 3, "d": 4, "e": 5};"#.repeat(3000);
    let script = format!("fun f(m) {{ if (m) {{ {literals} }} return len(list(9, m)); }} f(nil)");
    assert_eq!(limited(Language::ASharp, |it| it.max_heap = Some(256 << 10)).eval::<i64>(&script)?, 9);
    Ok(())
}

#[test]
fn printing_a_handle_answers_to_the_limits() -> Result<()> {
    let mut vm = limited(Language::ASharp, |it| it.max_steps = Some(1000));
    let vast: Handle = vm.eval("var x = [1]; for (var i = 0; i < 60; i += 1) x = [x, x]; x")?;
    assert_eq!(vm.display(&vast).unwrap_err().kind(), ErrorKind::Limit(Limit::Steps));
    Ok(())
}

#[test]
fn a_timeout_ends_a_wait_for_input() -> Result<()> {
    let (silent, _writer) = std::io::pipe()?;
    let mut limits = Limits::default();
    limits.timeout = Some(Duration::from_millis(10));
    assert_reaches(&mut Vm::builder().input(silent).limits(limits).build()?, "input(\"\");", Limit::Time);
    Ok(())
}

#[test]
fn the_heap_limit_counts_what_is_alive_and_not_garbage() -> Result<()> {
    let mut vm = limited(Language::ASharp, |it| it.max_heap = Some(2 << 20));
    for growth in [
        "var xs = []; while (true) xs.push(1);",
        "var s = \"x\"; while (true) s = s + s;",
        "var m = {}; while (true) m[len(m)] = 1;",
        "var chain; while (true) chain = [chain];",
    ] {
        assert_reaches(&mut vm, &format!("try {{ {growth} }} catch (e) {{}}"), Limit::Heap);
        vm.eval::<()>("for (var i = 0; i < 200; i += 1) list(10000, i);")?;
    }
    Ok(())
}

#[test]
fn a_dropped_handle_lets_go_of_its_value() -> Result<()> {
    let mut vm = limited(Language::ASharp, |it| it.max_heap = Some(2 << 20));
    for _ in 0..100 {
        let handle: Handle = vm.eval("list(20000, 1)")?;
        assert_eq!(vm.call::<usize>("len", (handle,))?, 20000);
    }
    Ok(())
}

#[test]
fn copying_a_value_out_answers_to_the_heap_limit() {
    let mut vm = limited(Language::ASharp, |it| it.max_heap = Some(2 << 20));
    let cube = vm.eval::<Vec<Vec<Vec<f64>>>>("list(5000, list(5000, list(5000, 0)))");
    assert_eq!(cube.unwrap_err().kind(), ErrorKind::Limit(Limit::Heap));
}

#[test]
fn an_allocation_that_is_too_large_is_an_error() {
    for script in ["list(1e15, 0);", "\"ab\".repeat(1e15);"] {
        assert_reaches(&mut Vm::new().unwrap(), script, Limit::Heap);
    }
}

#[test]
fn the_stack_limit_cannot_be_caught() {
    let mut vm = limited(Language::ASharp, |it| it.max_stack = 1 << 20);
    assert_reaches(&mut vm, "fun f() { try { f(); } catch (e) {} } f();", Limit::Stack);
}

#[test]
fn endless_recursion_through_the_host_is_a_stack_overflow() -> Result<()> {
    let mut vm = Vm::new()?;
    vm.register("bounce", |cx: &mut Context| cx.call::<()>("f", ()))?;
    vm.register("itself", |cx: &mut Context| cx.call::<()>("itself", ()))?;
    assert_reaches(&mut vm, "fun f() { bounce(); } f();", Limit::Stack);
    assert_reaches(&mut vm, "itself();", Limit::Stack);
    Ok(())
}

#[test]
fn a_host_function_cannot_swallow_a_limit() -> Result<()> {
    let mut vm = limited(Language::ASharp, |it| (it.max_steps, it.max_stack) = (Some(100_000), 64 << 10));
    vm.register("ignore", |cx: &mut Context, f: Handle| drop(cx.call::<()>(&f, ())))?;
    assert_reaches(&mut vm, "ignore(fun () { while (true) {} });", Limit::Steps);
    assert_reaches(&mut vm, "fun f() { f(); f(); } ignore(f);", Limit::Stack);
    Ok(())
}

#[test]
fn a_limit_stops_the_filling_of_a_vast_sequence() {
    let brief = |language| limited(language, |it| it.timeout = Some(Duration::from_millis(10)));
    assert_reaches(&mut brief(Language::ASharp), "list(400000000, 0);", Limit::Time);
    assert_reaches(&mut brief(Language::Scheme), "(make-string 400000000)", Limit::Time);
}

#[test]
fn names_that_evals_pile_up_count_against_the_heap() {
    let mut limits = weft::Limits::default();
    limits.max_heap = Some(200_000);
    for (pattern, most) in [("var name# = 1;", 1000), ("fun name#() {}", 200)] {
        let mut vm = weft::Vm::builder().limits(limits).build().unwrap();
        let accepted = (0..1500).filter(|n| vm.eval::<()>(&pattern.replace('#', &n.to_string())).is_ok()).count();
        assert!((50..most).contains(&accepted), "{pattern}: {accepted}");
    }
    // A name that was never given a value is forgotten.
    let mut vm = weft::Vm::builder().limits(limits).build().unwrap();
    vm.eval::<()>("var kept = 7; fun early() { return late; }").unwrap();
    for n in 0..3000 {
        assert_eq!(vm.eval::<()>(&format!("var name{n} = -nil;")).unwrap_err().kind(), weft::ErrorKind::Runtime);
    }
    assert_eq!(vm.eval::<i32>("var late = 1; var other = 2; kept + early() + other").unwrap(), 10);
}

#[test]
fn short_runs_cannot_go_on_filling_a_heap_that_is_over_its_limit() -> Result<()> {
    const LIMIT: usize = 4_000_000;
    for growth in [
        "kept = [kept, \"x\".repeat(8000)];",
        "{ var all = [kept, \"x\".repeat(8000)]; kept = fun () { return all; }; }",
    ] {
        for is_called in [false, true] {
            let mut vm = limited(Language::ASharp, |it| it.max_heap = Some(LIMIT));
            vm.eval::<()>(&format!("var kept; fun grow() {{ {growth} }}"))?;
            let mut grow = || if is_called { vm.call::<()>("grow", ()) } else { vm.eval(growth) };
            let kept = (0..1000).filter(|_| grow().is_ok()).count() * 8000;
            assert!((LIMIT / 2..LIMIT * 5 / 4).contains(&kept), "{growth}: {kept}");
            vm.set_global("kept", ())?;
            vm.call::<()>("grow", ())?;
        }
    }
    Ok(())
}

#[test]
fn a_script_may_free_what_has_filled_the_heap() -> Result<()> {
    let mut vm = limited(Language::ASharp, |it| it.max_heap = Some(8 << 20));
    let error = vm.eval::<()>("var kept = []; while (true) kept.push(list(100, 0));").unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Limit(Limit::Heap));
    assert_eq!(
        vm.eval::<usize>("kept = []; for (var i = 0; i < 5000; i += 1) kept.push(list(100, 0)); len(kept)")?,
        5000
    );
    Ok(())
}

#[test]
fn captured_output_counts_against_the_heap_until_it_is_taken() {
    let (capture, mut limits) = (weft::Capture::new(), Limits::default());
    limits.max_heap = Some(200_000);
    let mut vm = Vm::builder().output(capture.clone()).error_output(capture.clone()).limits(limits).build().unwrap();
    for script in ["try { for (;;) print \"0123456789\"; } catch (e) {}", "for (;;) print_error(\"0123456789\");"] {
        assert_eq!(vm.eval::<()>(script).unwrap_err().kind(), ErrorKind::Limit(Limit::Heap));
        assert!((150_000..=200_000).contains(&capture.take().len()));
    }
    let hoard = "{ var kept = list(15000, 0); for (var i = 0; i < 100; i += 1) list(1000, 0); len(kept); }";
    vm.eval::<()>("for (var i = 0; i < 12000; i += 1) print \"0123456789\";").unwrap();
    assert_eq!(vm.eval::<()>(hoard).unwrap_err().kind(), ErrorKind::Limit(Limit::Heap));
    capture.take();
    vm.eval::<()>(hoard).unwrap();
}

#[test]
fn what_the_host_replaces_is_collected_though_no_script_runs() -> Result<()> {
    let (mut vm, token) = (limited(Language::ASharp, |it| it.max_heap = Some(1 << 20)), std::sync::Arc::new(()));
    for _ in 0..100 {
        let held = token.clone();
        vm.register("f", move || std::sync::Arc::strong_count(&held))?;
        assert!(std::sync::Arc::strong_count(&token) < 10);
    }
    let text = "x".repeat(100_000);
    (0..100).try_for_each(|_| vm.set_global("text", &text))?;
    (0..100).try_for_each(|_| vm.hold(&text).map(drop))
}

/// Whether this process runs no test but the named one. If not, it starts one that does, and asserts that it passes.
#[cfg(target_os = "linux")]
fn is_alone(test: &str) -> bool {
    if std::env::var_os("WEFT_TEST_ALONE").is_some() {
        return true;
    }
    let mut alone = std::process::Command::new(std::env::current_exe().unwrap());
    let output = alone.arg(test).env("WEFT_TEST_ALONE", "1").output().unwrap();
    assert!(String::from_utf8_lossy(&output.stdout).contains("ok. 1 passed"), "{output:?}");
    false
}

/// A figure about the whole process.
#[cfg(target_os = "linux")]
fn status(key: &str) -> u64 {
    let all = std::fs::read_to_string("/proc/self/status").unwrap();
    all.split_whitespace().skip_while(|word| *word != key).nth(1).unwrap().parse().unwrap()
}

#[cfg(target_os = "linux")]
#[test]
fn the_stack_of_a_runaway_recursion_is_given_back() {
    if !is_alone("a_runaway_recursion_is_given_back") {
        return;
    }
    let mut vm = limited(Language::ASharp, |it| it.max_stack = 40 << 20);
    let locals: String = (0..50).map(|index| format!("var v{index} = n;")).collect();
    vm.eval::<()>(&format!("fun dive(n) {{ {locals} dive(n + 1); }}")).unwrap();
    let (resident, reserved) = (status("VmRSS:"), status("VmSize:"));
    assert_eq!(vm.eval::<()>("dive(0);").unwrap_err().kind(), ErrorKind::Limit(Limit::Stack));
    assert!(status("VmHWM:") > resident + 30_000);
    assert!(status("VmRSS:") < resident + 5000 && status("VmSize:") < reserved + 5000);
}

#[cfg(target_os = "linux")]
#[test]
fn idle_vms_are_small_and_one_thread_times_them_all() {
    const VMS: u64 = 2000;
    if !is_alone("idle_vms_are_small") {
        return;
    }
    let timed = |seconds| {
        let mut vm = limited(Language::ASharp, |it| it.timeout = Some(Duration::from_secs(1000 + seconds)));
        vm.eval::<()>("var kept = [1, \"x\"];").map(|()| vm).unwrap()
    };
    let (threads, kib) = (status("Threads:"), status("VmSize:"));
    let _vms: Vec<Vm> = (0..VMS).rev().map(timed).collect();
    assert_eq!(status("Threads:"), threads + 1);
    assert!((status("VmSize:") - kib) / VMS < 512);
}

#[test]
#[cfg(feature = "cli")]
fn integers_containers_and_the_standard_modules_obey_the_limits() {
    for script in [
        "pow(3n, 100000000);",
        "1n << 4000000000;",
        "list(range(1e9));",
        "set(range(1e9));",
        "bytes(1e9);",
        "zip(range(1e9), range(1e9));",
        "\"a\".pad_left(1e9);",
        "f\"{1:1000000000}\";",
        "import \"std:json\" as json; json.stringify(range(1e9));",
        "import \"std:json\" as json; var x = [1]; for (var i in range(60)) x = [x, x]; json.stringify(x);",
        "import \"std:regex\" as regex; var s = \"a\".repeat(30000); regex.replace(\"a\", s, s);",
    ] {
        assert_reaches(&mut limited(Language::ASharp, |it| it.max_heap = Some(1 << 20)), script, Limit::Heap);
        let stopped = limited(Language::ASharp, |it| it.max_steps = Some(10_000)).eval::<()>(script).unwrap_err();
        assert!(matches!(stopped.kind(), ErrorKind::Limit(_)), "{script}");
    }
    for script in ["sum(range(1e15));", "max(range(1e15));", "pow_mod(3n, 1n << 20000, (1n << 20000) + 1);"] {
        assert_reaches(&mut limited(Language::ASharp, |it| it.max_steps = Some(10_000)), script, Limit::Steps);
    }
}

#[test]
fn integers_that_a_typed_loop_leaves_in_boxes_are_collected() {
    let script = "fn grow(x) { for (let i = 0; i < 47; i++) x = x * 2 + 1\n return x }
        fn idle(x) { return 0 }
        fn repeat(f, count) { for (let n = 0; n < count; n++) f(1) }
        let unknown = nil\n unknown = repeat\n unknown(idle, 1)\n unknown(grow, 100000)";
    limited(Language::Cvm, |it| it.max_heap = Some(256 << 10)).eval::<()>(script).unwrap();
}

#[test]
fn a_collection_traces_a_map_once_however_many_loops_are_over_it() {
    let script = "var m = {}; for (var i in range(100000)) m[str(i)] = i;
        fun nest(depth) { m[depth] = 0; m.remove(str(depth)); for (var key in m) return depth == 50000 ? key : nest(depth + 1); }
        nest(0)";
    assert_eq!(Vm::new().unwrap().eval::<String>(script).unwrap(), "50001");
}
