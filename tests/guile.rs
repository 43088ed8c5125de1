//! Checks the Scheme tests themselves: Guile must print what the portable ones expect.

use std::fs;
use std::io::{ErrorKind, Write};
use std::process::{Command, Stdio};

/// What follows `mark` on each line that has it.
fn marked(script: &str, mark: &str) -> String {
    script.lines().filter_map(|line| line.split_once(mark)).map(|(_, text)| format!("{text}\n")).collect()
}

#[test]
fn guile_agrees_with_the_portable_scripts() {
    for entry in fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/scripts/scheme/standard")).unwrap() {
        let path = entry.unwrap().path();
        let script = fs::read_to_string(&path).unwrap();
        let mut command = Command::new("guile");
        command.args(["--no-auto-compile", "--r7rs"]).arg(&path).env("LC_ALL", "C.UTF-8");
        let mut guile = match command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn() {
            Err(error) if error.kind() == ErrorKind::NotFound => return eprintln!("skipped: guile is not on the PATH"),
            started => started.unwrap(),
        };
        guile.stdin.take().unwrap().write_all(marked(&script, "; input: ").as_bytes()).unwrap();
        let output = guile.wait_with_output().unwrap();
        let (printed, errors) = (String::from_utf8_lossy(&output.stdout), String::from_utf8_lossy(&output.stderr));
        assert_eq!(printed, marked(&script, "; expect: "), "{}\n{errors}", path.display());
    }
}
