//! The shape of the code that the optimiser and the compiler make.

use weft::{Compiler, Language, Program};

/// The instructions of the first function in a text.
fn code(language: Language, text: &str) -> String {
    let listing = Program::compile(language, text).unwrap().disassemble().to_string();
    let lines = listing.split(".function").nth(1).unwrap().lines().skip(1).map(str::trim);
    lines.filter(|line| !line.is_empty() && !line.starts_with(".line")).collect::<Vec<_>>().join("; ")
}

fn body(text: &str) -> String {
    code(Language::ASharp, &format!("fun f(a, b) {{ {text} }}"))
}

#[test]
fn constants_are_folded_and_propagated() {
    assert_eq!(body("var k = 2 * 3; var m = k - 6; return -m;"), "const -0.0; return");
    assert_eq!(body(r#"return "a" + "b";"#), r#"const "ab"; return"#);
    assert_eq!(code(Language::Decaf, "fn main() { return 2147483647 + 1; }"), "const -2147483648; return");
}

#[test]
fn what_would_fail_is_left_for_the_run() {
    assert_eq!(code(Language::Decaf, "fn main() { return 1 / 0; }"), "const 1; const 0; divide wrap32; return");
}

#[test]
fn dead_code_is_dropped() {
    assert_eq!(body("if (1 > 2) print a; while (false) print a; return false or b; print a;"), "get_local 1; return");
}

#[test]
fn level_zero_does_not_fold() {
    let program = Compiler::new().optimise(false).compile("sum", "print 1 + 2;").unwrap();
    assert!(program.disassemble().to_string().contains("add coercing"));
}

#[test]
fn conditions_become_jumps() {
    assert_eq!(
        body("if (!(a < b) and a) return a; return b;"),
        "get_local 0; get_local 1; less coercing; jump_if_true L1; get_local 0; jump_if_false L1; \
         get_local 0; return; L1:; get_local 1; return"
    );
}

#[test]
fn only_a_variable_that_is_captured_and_assigned_has_a_box() {
    assert_eq!(
        body("a = b; return fun () { return a + b; };"),
        "get_local 0; new_box; set_local 0; get_local 1; get_local 0; set_box; \
         get_local 0; get_local 1; closure #1 2; return"
    );
}

#[test]
fn a_local_function_does_not_capture_itself() {
    assert_eq!(body("fun g() { return g; } return g;"), "closure g 0; get_local 2; return");
}

#[test]
fn huge_functions_compile_on_a_small_stack() {
    let many = |each: fn(usize) -> String| (0..10_000).map(each).collect::<String>();
    let texts = [
        format!(
            "fun f(a) {{ {} return fun () {{ return [{}]; }}; }}",
            many(|n| format!("var v{n} = a;")),
            many(|n| format!("v{n},"))
        ),
        format!("print {{{}}};", many(|n| format!("{n}: {n},"))),
        format!("print \"s\"{};", many(|_| " + \"s\"".into())),
        format!(
            "var a; while (a{}) {{ {} }}",
            many(|_| " and a".into()),
            many(|_| "try { if (a) break; } catch (e) {}".into())
        ),
    ];
    for text in texts {
        let size = Program::compile(Language::ASharp, &text).unwrap().to_bytes().len();
        assert!(size < 4 * text.len(), "{size} bytes for {text:.40}");
    }
}
