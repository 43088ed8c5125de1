//! Assembly text as a person writes it, and what the assembler and the verifier say when it is wrong.

use weft::{ErrorFormat, Program};

use crate::Folder;

fn run(text: &str) -> String {
    Folder::new().with("test.wa", text).output(&["test.wa"])
}

#[track_caller]
fn assert_refused(cases: &[(&str, u32, &str)]) {
    for &(text, line, message) in cases {
        let error = Program::assemble(&text.replace('|', "\n")).expect_err(text);
        let report = error.render(ErrorFormat::Rich);
        assert!(error.line() == Some(line) && report.contains(message), "{text}: expected {message:?} in\n{report}");
    }
}

#[test]
fn the_examples_in_the_manual_run() {
    let example = |tag| include_str!("../../docs/bytecode.md").split(tag).nth(1).unwrap().split("```").next().unwrap();
    assert_eq!(run(example("```wa\n")), "55\n");
    assert_eq!(Folder::new().with("example", example("```json\n")).output(&["example"]), "42\n");
}

#[test]
fn a_run_time_error_points_at_the_assembly() {
    let folder = Folder::new().with("test.wa", "const nil\nnegate\nreturn");
    folder.assert_fails(&["test.wa"], 70, "test.wa:2");
}

#[test]
fn awkward_names_and_constants_survive_a_listing() {
    let text = r#".module "a;b"
.global "two words" hidden = '\''
.global x#1#1 in 0 = -0.0
.global x
.global x#2 hidden = "\"; \n\0\u{301}é"
    const NaN
    get_field ""
    get_field "a,b"
    const -9223372036854775808
    const scheme.string->list
    const 1e-7
    closure #1 0
    return

.method #1 this p1 p2...
    halt
"#;
    assert_eq!(Program::assemble(text).unwrap().disassemble().to_string(), text);
}

#[test]
fn mistakes_are_named_at_their_line() {
    assert_refused(&[
        ("halt|retrun", 2, "did you mean 'return'?"),
        (".lien 3", 1, "did you mean '.line'?"),
        ("top: jump tpo", 1, "did you mean 'top'?"),
        ("const asharp.sqr", 1, "did you mean 'asharp.sqrt'?"),
        ("closure g", 1, "Unknown function 'g'."),
        ("get_local n", 1, "Unknown slot 'n'."),
        ("a: halt|a: halt", 2, "'a' is already declared."),
        ("halt|.function f|halt|.function f", 4, "'f' is already declared."),
        ("const", 1, "Expect a constant after this."),
        ("const hello", 1, "a string goes in double quotes"),
        ("const 9223372036854775808", 1, "fits in 64 bits"),
        ("const 'ab'", 1, "one character"),
        ("const \"open", 1, "not closed"),
        ("const \"\\q\"", 1, "An escape is"),
        ("call -1", 1, "Expect a whole number as the count."),
        ("invoke m", 1, "'invoke NAME COUNT' pops count + 1 and pushes 1."),
        ("add fast", 1, "float, joining"),
        ("dup 1", 1, "Expect the end of the line."),
        (".function main|halt", 1, "follows '.module'"),
    ]);
}

#[test]
fn the_verifier_refuses_unsound_code() {
    assert_refused(&[
        ("const 1", 1, "runs off the end"),
        ("jump end|end:", 1, "no instruction 1"),
        ("halt|.function f", 2, "no instructions"),
        ("const 1|add|halt", 2, "'add' pops 2 from a stack of 1"),
        ("map 4294967295|halt", 1, "pops 8589934590"),
        ("top: const 1|jump top", 2, "with 1 on the stack, another path with 0"),
        ("const 1|get_local 1|halt", 2, "no slot 1"),
        ("const 1|set_local 0|halt", 2, "no slot 0"),
        ("get_capture 0|halt", 1, "no capture 0"),
        ("call_builtin 1 0|halt", 1, "not a built-in"),
        ("closure f|halt|.function f|.captures 1|halt", 1, "captures 1 values"),
        ("callee|halt", 1, "module's body"),
        ("const 1|tail_call 0", 2, "module's body"),
        (".captures 1|halt", 1, "takes and captures nothing"),
        ("import 0|halt", 1, "main module"),
        ("import 1|halt", 1, "no module 1"),
        (".global a|.global a#2|halt", 1, "two globals"),
    ]);
}

#[test]
fn the_verifier_refuses_unsound_catches() {
    assert_refused(&[
        ("a: halt|.catch a a a 0", 1, "covers no range"),
        ("a: halt|b:|.catch a b b 0", 1, "leads past"),
        ("const 1|a: pop|b: halt|.catch a b b 1", 2, "its catch keeps 1"),
        ("a: const 1|b: halt|.catch a b b 7", 1, "its catch keeps 7"),
        ("a: pop 0|b: halt|.catch a b b 0", 1, "another path"),
        ("halt|.function f g|a: tail_call 0|b: halt|.catch a b b 0", 3, "cannot cover a tail call"),
        ("a: halt|b: halt|c: halt|d: halt|.catch b d d 0|.catch a c d 0", 1, "overlap"),
        ("a: halt|b: halt|c: halt|.catch a c c 0|.catch a b c 0", 1, "must come first"),
        ("a: halt|b: halt|c: halt|.catch a b c 0|.catch a c c 1", 1, "drops what catch 1 keeps"),
    ]);
}

#[test]
fn a_method_that_is_called_plainly_receives_itself() {
    let text = "closure m 0\nconst 7.0\nlist 1\npop 1\nget_local 0\ncall 0\ncall_builtin asharp.%print 1\nreturn
        .method m this\nget_local 0\nreturn";
    assert_eq!(run(text), "<fn m>\n");
}
