//! Command lines and stored files.

use std::fs;
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use tempfile::TempDir;

const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/compatibility/fixtures");

/// A folder with a copy of the fixtures.
fn folder() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for entry in fs::read_dir(FIXTURES).unwrap().map(Result::unwrap) {
        fs::copy(entry.path(), folder.path().join(entry.file_name())).unwrap();
    }
    folder
}

/// The status, the output and the errors of a command line, in which `·` is a space within a word.
fn weft(folder: &TempDir, line: &str, input: &str) -> (i32, String, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_weft"));
    command.args(line.split_whitespace().map(|word| word.replace('·', " "))).current_dir(folder);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    let [printed, errors] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    (output.status.code().unwrap(), printed, errors)
}

#[test]
fn sources_and_the_files_that_were_made_of_them_print_the_same() {
    let folder = folder();
    for source in ["main.as", "main.lox", "main.cvm", "main.decaf", "main.qz", "main.scm"] {
        let expected = fs::read_to_string(Path::new(FIXTURES).join(format!("{source}.out"))).unwrap();
        let stored = [format!("{source}.wbc"), format!("{source}.wa")];
        for line in stored.into_iter().chain(["", "-O0", "--engine reference"].map(|flags| format!("{flags} {source}")))
        {
            assert_eq!(weft(&folder, &line, ""), (0, expected.clone(), String::new()), "{line}");
        }
    }
}

/// A command line, its input, its status, a part of its output, and a part of its errors.
const LINES: &[(&str, &str, i32, &str, &str)] = &[
    ("-e print·1+2;", "", 0, "3\n", ""),
    ("--lang scheme -e (/·1·2)", "", 0, "0.5", ""),
    ("-", "print 7;", 0, "7\n", ""),
    ("", "var a = 6;\na * 7\n:globals\n:quit\n", 0, "42\n", ""),
    ("repl --lang cvm", "7 / 2\n", 0, "3\n", ""),
    ("--repl", "1 + 1\n", 0, "2\n", ""),
    ("echo.as a --ast", "line\n", 0, "[\"a\", \"--ast\"] line\n", ""),
    ("run echo.as --gc-stress -- --b", "line\n", 0, "[\"--b\"] line\n", ""),
    ("--timeout 60 --max-steps 100000 --max-heap 64M --max-stack 8M main.lox", "", 0, "55\n", ""),
    ("--max-steps 100 -e while(true){}", "", 70, "", "limit"),
    ("--timeout 0.05 -e while(true){}", "", 70, "", "limit"),
    ("-e exit(3);", "", 3, "", ""),
    ("--no-such-flag", "", 64, "", "--no-such-flag"),
    ("missing.as", "", 74, "", "missing.as"),
    ("--error-format short -e print;", "", 65, "", "[line 1] Error at ';': Expect expression.\n"),
    ("--error-format json -e nil();", "", 70, "", "\"kind\":\"runtime\""),
    ("--no-color -e print·totl;", "", 70, "", "error: Undefined variable 'totl'.\n"),
    ("check main.as main.scm main.qz", "", 0, "", ""),
    ("--ast --bytecode --threaded --stats --profile out.svg main.lox", "", 0, "55\n", "fib"),
    ("--trace -e print·1;", "", 0, "1\n", "const"),
    ("compile main.qz -o out.zirc", "", 0, "", ""),
    ("out.zirc", "", 0, "120\n", ""),
    ("compile main.decaf -o out.bc", "", 0, "", ""),
    ("run --bytecode out.bc", "", 0, "21\n", ""),
    ("asm main.lox.wa -o out.wbc", "", 0, "", ""),
    ("disasm out.wbc", "", 0, ".function fib", ""),
    ("disasm --threaded main.lox", "", 0, "fib", ""),
    ("completions bash", "", 0, "disasm", ""),
    ("fuzz --lang lox --seed 7 --cases 1 --print", "", 0, "print", ""),
    ("fuzz --lang cvm --seed 7 --cases 2 --jobs 1 --timeout 120 --out found", "", 0, "", ""),
    // A script may have the name of a later subcommand.
    ("test", "", 0, "a script\n", ""),
];

#[test]
fn command_lines_keep_their_meaning() {
    let folder = folder();
    fs::write(folder.path().join("test"), "print \"a script\";").unwrap();
    fs::write(folder.path().join("echo.as"), "print str(args()) + \" \" + input(\"\");").unwrap();
    for (line, input, status, output, errors) in LINES {
        let ran = weft(&folder, line, input);
        assert!(ran.0 == *status && ran.1.contains(output) && ran.2.contains(errors), "weft {line}: {ran:?}");
    }
}
