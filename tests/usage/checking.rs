//! `weft check`'s warnings, and `weft test`.

use std::path::Path;

use crate::command::Desk;

#[test]
fn each_slip_has_a_warning_with_its_fix() {
    for (text, message, fix) in [
        ("var total = 1; print totl;", "Undefined variable 'totl'", "total"),
        ("import \"std:json\" as json; json.prase(\"1\");", "has no", "parse"),
        ("fun f(a, b = 1) => a + b; f();", "argument", "f"),
        ("len(1, 2);", "argument", "len"),
        ("var i = 1; --i;", "'--' negates twice", "x - 1"),
        ("var x = 1; if (x & 1) print x;", "always true", "!= 0"),
        ("var m = {}; m[[0, 0]] = 1;", "found only by its identity", "tuple"),
        ("var x = []; print x == [];", "equals no other", "help"),
        ("print 9007199254740993;", "rounded", "9007199254740993n"),
        (r#"print "\q";"#, "Unknown escape", "help"),
        ("var x = 1; print \"${x}\";", "plain text", "f\""),
        ("fun f() { var unused = 1; } f();", "never read", "_"),
        ("fun f() { return 1; print 2; } f();", "never reached", "print 2"),
        ("var n = 0; parallel_map([1], fun (x) => n += x);", "its own copy", "help"),
    ] {
        let desk = Desk::new().with("a.as", text);
        desk.run(&["check", "a.as"]).prints("").notes(&["warning", "a.as:1:", message, fix]);
        assert_eq!(desk.run(&["check", "--strict", "a.as"]).status, 65, "{text}");
    }
}

#[test]
fn a_warning_is_in_json_and_not_in_a_piped_run() {
    let desk = Desk::new().with("a.as", "if (1 + 1) print 2;");
    desk.run(&["check", "--error-format", "json", "a.as"]).notes(&[r#""kind":"warning""#]);
    assert_eq!(desk.run(&["a.as"]).prints("2\n").stderr, "");
}

#[test]
fn the_examples_and_workloads_have_no_warning() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let groups = ["asharp", "cliffs", "library", "numeric", "parallel"].map(|it| format!("benches/workloads/{it}"));
    let folders = groups.iter().map(String::as_str).chain(["examples"]);
    let files = folders.flat_map(|folder| root.join(folder).read_dir().unwrap()).map(|entry| entry.unwrap().path());
    let scripts: Vec<_> = files.filter(|path| path.extension().is_some_and(|it| it == "as" || it == "lox")).collect();
    assert!(scripts.len() > 50);
    let paths = scripts.iter().map(|path| path.to_str().unwrap());
    Desk::new().run(&["check", "--strict"].into_iter().chain(paths).collect::<Vec<_>>()).prints("");
}

#[test]
fn tests_are_found_run_and_counted() {
    let text =
        "fun test_sum() { assert(1 + 1 == 2); }\nfun test_list() { assert(len([1]) == 2); }\nfun helper() { nil(); }";
    let desk = Desk::new().with("maths_test.as", text).with("other.as", "fun test_no() { nil(); }");
    let all = desk.run(&["test"]);
    assert_eq!(all.status, 1);
    let report = all.stdout + &all.stderr;
    for part in ["test_sum", "FAIL", "1 passed, 1 failed", "maths_test.as:2", "1 != 2"] {
        assert!(report.contains(part), "no {part:?} in {report}");
    }
    assert_eq!(desk.run(&["test", "--filter", "sum"]).status, 0);
}

#[test]
fn the_repl_explains_a_built_in_and_shows_fields() {
    let ran = Desk::new().feed(&["repl"], ":help sort\nclass P { init() { this.x = 1; } }\nP()\nthrow P();\n");
    assert!(ran.stdout.contains("Sorts stably") && ran.stdout.contains("x: 1"), "{ran:?}");
    ran.notes(&["x: 1"]);
}

#[test]
fn habits_from_other_languages_get_a_hint() {
    for (text, hint) in [
        ("var x; print not x;", "'!'"),
        ("print [1][-1];", "len("),
        ("var x = 7 // 2;\nprint x;", "div("),
        ("[1].pop(0);", "remove"),
        ("import json;", "std:json"),
        ("try { nil(); } catch (e) { print e.message; }", "its message already"),
        ("\"a\".missing();", "starts_with"),
    ] {
        Desk::new().run(&["-e", text]).notes(&["help", hint]);
    }
}
