//! No handler grows the native stack, and no tail call grows the script's.
//!
//! Stable Rust does not promise tail calls, so there are two proofs. One runs long loops on a small stack. The other
//! reads the machine code, and so covers every exit of every handler, however rare.

use weft::{Language, Limits, Vm};

/// Each turn of these goes through quick handlers, fallbacks, slow paths, calls, throws and collections. Were
/// any of them to leave even a return address behind, the turns would overflow the stack many times over.
const LOOPS: [(Language, &str); 3] = [
    (
        Language::ASharp,
        r#"
        class Base { init(x) { this.x = x; } get() { return this.x; } }
        class Derived < Base { init(x) { super.init(x); this.y = [x]; } get() { return super.get(); } }
        fun thrower(x) { if (x >= 0) throw x; }
        var turns = 0;
        fun turn(i) {
          var object = i % 2 == 0 ? Base(i) : Derived(i);
          var map = {"key": object.get()};
          var text = "é" + i;
          var bump = fun () { i = i - "1"; };
          bump();
          map[text] = text[0] < text.slice(0, 1) ? -i % 3 : sin(i);
          for (var key in map) map.remove(key);
          try { thrower(i + 1); } catch (error) { turns += 1; }
          try { nil + 1; } catch (error) {}
        }
        while (turns < 40000) turn(turns);
        turns"#,
    ),
    (
        Language::Cvm,
        r#"
        let hash = 1
        let turns = 0
        while (turns < 40000) { hash = hash * 6364136223846793005 + turns % -7; if (hash * 0.5 and "a" * 2) { turns++ } }
        turns"#,
    ),
    (
        Language::Scheme,
        "(define (ping n . rest) (if (= n 40000) n (apply pong (list (+ n 1) (vector n (/ n 3))))))
         (define (pong n v) (ping n (cons (vector-ref v 1) (* n 100000000000))))
         (ping 0)",
    ),
];

#[test]
fn long_loops_run_on_a_small_stack() {
    let run = |(language, text): (Language, &str), optimise, max_steps| {
        let mut limits = Limits::default();
        limits.max_steps = max_steps;
        let mut vm = Vm::builder().language(language).optimise(optimise).limits(limits).build().unwrap();
        assert_eq!(vm.eval::<i64>(text).unwrap(), 40_000, "{language:?}");
    };
    let thread = std::thread::Builder::new().stack_size(256 << 10).spawn(move || {
        for program in LOOPS {
            run(program, true, None);
            run(program, false, Some(u64::MAX));
        }
    });
    thread.unwrap().join().unwrap();
}

/// The machine code of the command, with an empty line after each function.
#[cfg(all(tail_calls, target_os = "linux", feature = "cli"))]
fn listing() -> String {
    let arguments = ["--disassemble", "--demangle", "--no-show-raw-insn", env!("CARGO_BIN_EXE_weft")];
    let objdump = std::env::var("OBJDUMP").unwrap_or("objdump".into());
    let output = std::process::Command::new(objdump).args(arguments).output().expect("objdump is installed");
    String::from_utf8_lossy(&output.stdout).into_owned()
}

/// Strips are several times slower if the compiler fails to vectorise them, and nothing else would show it.
#[test]
#[cfg(all(tail_calls, target_os = "linux", target_arch = "x86_64", feature = "cli"))]
fn strips_are_in_vector_instructions() {
    let listing = listing();
    let is_strips = |function: &&str| function.lines().next().is_some_and(|name| name.contains("take_turns_wide"));
    let strips = listing.split("\n\n").find(is_strips).unwrap();
    for mnemonic in ["vaddpd", "vsubpd", "vmulpd", "vdivpd", "vsqrtpd", "vroundpd"] {
        assert!(strips.lines().any(|line| line.contains(mnemonic) && line.contains("ymm")), "no {mnemonic}");
    }
}

/// A call that has not become a jump must be followed by a `ret`. So if no handler has one but that which leaves typed
/// code, all are sound.
#[test]
#[cfg(all(tail_calls, target_os = "linux", feature = "cli"))]
fn no_handler_returns() {
    let listing = listing();
    let is_handler = |function: &&str| {
        let name = function.lines().next().unwrap_or_default();
        name.contains("::handlers::handler") || name.contains("::typed::machine::handler")
    };
    let handlers: Vec<_> = listing.split("\n\n").filter(is_handler).collect();
    assert!(handlers.len() > 1000, "only {} handlers were found", handlers.len());

    let is_return = |line: &str| line.split_whitespace().nth(1).is_some_and(|mnemonic| mnemonic.starts_with("ret"));
    let returning = handlers.into_iter().filter(|handler| handler.lines().any(is_return));
    let returning: Vec<_> = returning.collect();
    assert!(matches!(returning[..], [leave] if leave.contains("typed::machine")), "{returning:#?}");
}

#[test]
fn the_stack_may_run_out_in_a_tail_call_whose_arguments_cover_the_header() {
    let text = "(define (few . rest) (many 1 2 3 4 5 6 7 8)) (define (many a b c d e f g . h) (+ 1 (few))) (few)";
    for slots in 0..16 {
        let mut limits = Limits::default();
        limits.max_stack = (64 << 10) + 8 * slots;
        let mut vm = Vm::builder().language(Language::Scheme).limits(limits).build().unwrap();
        assert_eq!(vm.eval::<()>(text).unwrap_err().message(), "Stack overflow.");
    }
}

#[test]
fn an_inlined_tail_call_leaves_no_frame_in_a_trace() {
    let text = "(define (inner x) (car x)) (define (middle x) (inner x)) (define (outer x) (+ 1 (middle x))) (outer 5)";
    let error = Vm::builder().language(Language::Scheme).build().unwrap().eval::<()>(text).unwrap_err();
    let trace = error.render(weft::ErrorFormat::Short);
    assert!(trace.contains("in inner()") && trace.contains("in outer()") && !trace.contains("middle"), "{trace}");
}
