//! The REPL, with piped input.

use crate::command::{Desk, Ran};

fn repl(language: &str, input: &str) -> Ran {
    Desk::new().feed(&["repl", "--lang", language], input)
}

#[test]
fn there_are_three_ways_to_start_it_on_either_engine() {
    for args in [&[][..], &["repl"], &["--repl"], &["--engine", "reference"]] {
        Desk::new().feed(args, "1 + 2\n\"a\" + \"b\";\nvar x = 1\nprint x").prints("3\n\"ab\"\n1\n");
    }
}

#[test]
fn every_language_keeps_its_functions_and_waits_for_an_unfinished_one() {
    for (language, input) in [
        ("asharp", "fun f(n) {\n\n  return n + 1;\n}\nf(1)\n"),
        ("lox", "fun f(n) {\n  return n + 1;\n}\nf(1);\n"),
        ("cvm", "fn f(n) {\n  return n + 1\n}\nf(1)\n"),
        ("decaf", "fn f(n) {\n  return n + 1;\n}\nf(1)\n"),
        ("quartz", "f(n) {\n  return n + 1;\n}\nf(1)\n"),
        ("scheme", "(define (f n)\n  (+ n 1))\n(f 1)\n"),
    ] {
        repl(language, input).prints("2\n");
    }
}

#[test]
fn a_backslash_continues_a_line() {
    repl("asharp", "1 \\\n+ 2\n3 \\").prints("3\n3\n");
    repl("scheme", "#\\\\\n1\n").prints("#\\\\\n1\n");
}

#[test]
fn state_survives_errors_and_limits() {
    let input = "var g;\n{ var n = 5; g = fun () { n += 1; return n; }; nil(); }\n1 +* 2\nfor (;;) {}\ng()\n(";
    let ran = Desk::new().feed(&["repl", "--max-steps", "100"], input);
    ran.prints("6\n").notes(&["Can only call", "Expect expression.", "max-steps", "1 | ("]);
}

#[test]
fn a_script_reads_the_lines_that_follow_it() {
    repl("asharp", "var name = input(\"\");\nAda\nname\n").prints("\"Ada\"\n");
}

#[test]
fn commands_show_load_and_clear_the_globals() {
    let desk = Desk::new().with("my lib.as", "var b = [\"x\"];");
    let ran =
        desk.feed(&[], "var a = 1;\n:load my lib.as\n:globals\n:clear\n:globals\na\n:load absent\n:what\n:q\n7\n");
    ran.prints("a = 1\nb = [\"x\"]\n").notes(&["Undefined variable 'a'.", "no such file", "Unknown command ':what'"]);
}

#[test]
fn commands_turn_inspection_on_and_off() {
    let ran = repl("asharp", ":ast\n:bytecode\n:stats\n1\n:stats\n2\n");
    ran.prints(":ast is on\n:bytecode is on\n:stats is on\n1\n:stats is off\n2\n").notes(&["module 0", "return"]);
    assert_eq!(ran.stderr.matches("run time").count(), 1);
    assert!(repl("asharp", ":help").stdout.contains(":load FILE"));
}

#[test]
fn exit_ends_it() {
    let ran = repl("asharp", "exit(4)\n1\n");
    assert_eq!((ran.status, &*ran.stdout), (4, ""));
}

#[test]
fn an_else_on_the_next_line_continues_an_if() {
    let input =
        "if (false) print 1;\nelse if (false) {\n}\n  else print 2;\nif (true) print 3;\nvar elsewhere = 4\nelsewhere";
    repl("asharp", input).prints("2\n3\n4\n");
    repl("cvm", "if (false) { print(1) }\nelse { print(2) }\n").prints("2\n");
    repl("asharp", "if (true) print input(\"\");\nAda\n").prints("Ada\n");
}

#[cfg(unix)]
#[test]
fn a_paste_into_a_terminal_is_run_whole() {
    use std::fs::File;
    use std::io::{Read, Write};

    let (nix::pty::OpenptyResult { master, slave }, desk) = (nix::pty::openpty(None, None).unwrap(), Desk::new());
    let (mut screen, state) = (File::from(master), tempfile::tempdir().unwrap());
    let mut command = desk.command(&["repl"]);
    command.env("TERM", "xterm").env("XDG_STATE_HOME", state.path());
    let mut child = command.stdin(slave.try_clone().unwrap()).stdout(slave).spawn().unwrap();
    // The last `if` must run without waiting for an `else`.
    let paste = "var a = 10;\rif (a < 5) print a;\relse a += 1;\rif (a > 5) print a * a;\r";
    for (awaited, keys) in [("A#> ", paste), ("121", ""), ("A#> ", ":q\r")] {
        let mut shown = Vec::new();
        while !shown.ends_with(awaited.as_bytes()) {
            let mut byte = [0];
            screen.read_exact(&mut byte).unwrap();
            shown.extend(byte);
        }
        screen.write_all(keys.as_bytes()).unwrap();
    }
    assert!(child.wait().unwrap().success());
}
