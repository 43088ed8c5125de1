//! The help that comes with a run-time error.

use weft::Language::{self, ASharp, Cvm, Lox, Scheme};
use weft::{ErrorFormat, Program, Vm};

fn help(language: Language, text: &str) -> String {
    let error = Vm::new().unwrap().run(&Program::compile(language, text).unwrap()).unwrap_err();
    let report = error.render(ErrorFormat::Rich);
    report.lines().find_map(|line| line.split_once("= help: ")).map_or("", |(_, help)| help).into()
}

#[test]
fn help_says_what_was_found_or_probably_meant() {
    for (language, text, expected) in [
        (ASharp, "fun f() { var total = 1; return totl; } f();", "did you mean 'total'?"),
        (Lox, "fun f(count) { fun g() { cuont = 1; } g(); } f(1);", "did you mean 'count'?"),
        (Scheme, "(define (f count) (+ cuont 1)) (f 1)", "did you mean 'count'?"),
        (Scheme, "(let ((twice list)) (twcie 1))", "did you mean 'twice'?"),
        (Cvm, "fn total(a) { return a } totl(1)", "nothing defines 'totl'; did you mean 'total'?"),
        (Lox, "while (true) break;", "A# syntax"),
        (Lox, "for (;;) { continue; }", "A# syntax"),
        (Lox, "\"a\".upper();", "only in A#"),
        (ASharp, "print null;", "'nil'"),
        (ASharp, "print True;", "'true'"),
        (ASharp, "[1].length;", "len(x)"),
        (ASharp, "[1].append(2);", "push"),
        (ASharp, "var m = {}; m.name;", "m[\"name\"]"),
        (Scheme, "(+ 'a (vector))", "found symbol and vector"),
        (Scheme, "(< \"a\" car)", "found string and procedure"),
        (Scheme, "('a 1)", "found symbol"),
    ] {
        let given = help(language, text);
        assert!(given.contains(expected), "{text}: {given}");
    }
}

#[test]
fn no_name_is_suggested_that_cannot_have_been_meant() {
    assert_eq!(help(ASharp, "{ var total; } totl;"), "");
    assert_eq!(help(ASharp, "fun f(items) { item(1); } fun item() {} f(1);"), "");
}
