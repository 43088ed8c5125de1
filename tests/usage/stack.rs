//! The call stack starts small, moves as it grows, and is given back.

use weft::tools::Options;
use weft::{Language, Vm};

/// Runs a program as it is, and with a stack that moves at every chance, with and without a collection at each.
#[track_caller]
fn gives(language: Language, text: &str, expected: i64) {
    for (tiny, gc_stress, fuse) in [(false, false, true), (true, false, true), (true, true, true), (true, true, false)]
    {
        let mut vm = Vm::builder().language(language).build().unwrap();
        vm.set_options(Options { tiny, gc_stress, fuse, ..Options::default() });
        for _ in 0..2 {
            assert_eq!(vm.eval::<i64>(text).unwrap(), expected, "tiny: {tiny}, stress: {gc_stress}, fuse: {fuse}");
        }
    }
}

#[test]
fn frames_keep_their_values_and_catches_when_the_stack_moves() {
    let text = "
        fun dive(n) {
          var mine = [n];
          if (n == 0) throw [1];
          if (n % 50 > 0) return dive(n - 1) + mine[0];
          try { return dive(n - 1) + mine[0]; } catch (error) { return error[0] + mine[0]; }
        }
        dive(200)";
    gives(Language::ASharp, text, 1 + (50..=200).sum::<i64>());
}

#[test]
fn a_large_frame_gets_room_on_every_stack() {
    let locals: String = (1..=300).map(|index| format!("var v{index} = v{} + n;", index - 1)).collect();
    let text = format!(
        "fun large(n) {{ var v0 = 0; {locals} var kept = [v300]; return (n > 0 ? large(n - 1) : 0) + kept[0]; }}
         var total = large(9);
         [2, 1].sort(fun (a, b) {{ total += large(9); return a < b; }});
         total"
    );
    gives(Language::ASharp, &text, 2 * 300 * 45);
}

#[test]
fn a_built_in_keeps_its_arguments_while_its_callback_recurses() {
    let text = "
        fun depth(n) { return n == 0 ? 0 : len([n]) + depth(n - 1); }
        fun nest(n) {
          var list = [[30], [10], [20]];
          list.sort(fun (a, b) { if (n > 0) nest(n - 1); return depth(a[0]) < depth(b[0]); });
          return list[0][0] * 100 + list[2][0];
        }
        nest(2)";
    gives(Language::ASharp, text, 1030);
}

#[test]
fn apply_and_tail_calls_may_move_the_stack() {
    let text = "
        (define (upto n) (if (= n 0) '() (cons n (upto (- n 1)))))
        (define (sum . all) (if (null? all) 0 (+ (car all) (apply sum (cdr all)))))
        (define (wide a b c d e f g . rest) (+ a g (apply sum rest)))
        (define (narrow n) (if (= n 0) (apply wide (upto 100)) (wide 0 0 0 0 0 0 (narrow (- n 1)) 1)))
        (narrow 30)";
    gives(Language::Scheme, text, 30 + 100 + 94 + (1..=93).sum::<i64>());
}

/// Runs the command with so many kilobytes of address space.
#[cfg(all(target_os = "linux", feature = "cli"))]
fn confined(kilobytes: u32, text: &str) -> std::process::Output {
    let script = format!("ulimit -v {kilobytes} && exec \"$0\" -e \"$1\"");
    std::process::Command::new("sh").args(["-c", &script, env!("CARGO_BIN_EXE_weft"), text]).output().unwrap()
}

#[test]
#[cfg(all(target_os = "linux", feature = "cli"))]
fn little_address_space_is_enough_until_the_stack_outgrows_it() {
    let small = confined(200_000, "fun f(n) { return n == 0 ? 0 : 1 + f(n - 1); } print f(10000);");
    assert_eq!(String::from_utf8_lossy(&small.stdout), "10000\n", "{small:?}");

    let locals: String = (0..40).map(|index| format!("var v{index};")).collect();
    let runaway = confined(200_000, &format!("fun f() {{ {locals} f(); }} f();"));
    assert_eq!(runaway.status.code(), Some(70), "{runaway:?}");
    assert!(String::from_utf8_lossy(&runaway.stderr).contains("Out of memory"), "{runaway:?}");
}
