//! `weft fuzz`, as a user runs it.

#![cfg(all(feature = "cli", unix))]

use std::process::Command;

use weft::Language;
use weft::fuzz::{CONFIGURATIONS, Choices, Comparer, Comparison, aim, aimed_programs};

const WEFT: &str = env!("CARGO_BIN_EXE_weft");

/// Runs in a directory of its own, and gives the status and the output.
fn fuzz(directory: &tempfile::TempDir, args: &[&str]) -> (i32, String) {
    let output = Command::new(WEFT).arg("fuzz").args(args).current_dir(directory).output().unwrap();
    (output.status.code().unwrap(), String::from_utf8(output.stdout).unwrap())
}

#[test]
fn a_campaign_ends_with_its_figures() {
    let directory = tempfile::tempdir().unwrap();
    let (status, output) = fuzz(&directory, &["--seed", "3", "--cases", "14", "--jobs", "2", "--timeout", "100"]);
    assert_eq!(status, 0, "{output}");
    for part in ["Ran 14 programs", "% finished", "never ran", "Nothing found."] {
        assert!(output.contains(part), "{output}");
    }
    assert_eq!(directory.path().read_dir().unwrap().count(), 0);
}

#[test]
fn a_correct_lox_shows_no_difference() {
    let against = format!("'{WEFT}'");
    let args = ["--seed", "3", "--cases", "10", "--timeout", "100", "--against", &against];
    let (status, output) = fuzz(&tempfile::tempdir().unwrap(), &args);
    assert_eq!(status, 0, "{output}");
}

/// Writes a shell script that stands for someone's interpreter, in which `weft` runs Lox, and gives its command.
fn interpreter(directory: &tempfile::TempDir, body: &str) -> &'static str {
    let script = format!("weft() {{ '{WEFT}' run --lang lox \"$@\"; }}\n{body}\n");
    std::fs::write(directory.path().join("lox.sh"), script).unwrap();
    "sh lox.sh"
}

#[test]
fn one_bug_is_one_finding_which_is_shrunk_saved_and_replayed() {
    let directory = tempfile::tempdir().unwrap();
    let against =
        interpreter(&directory, r#"if grep -q '<=' "$1"; then echo 'Unknown token.' >&2; exit 65; fi; weft "$1""#);
    let args = ["--seed", "3", "--cases", "8", "--jobs", "1", "--timeout", "100", "--against", against];
    let (status, output) = fuzz(&directory, &args);
    assert!(status == 1 && output.contains("1 finding.") && output.contains("to show the same"), "{output}");
    let path = output.lines().find_map(|line| line.strip_prefix("Replay: weft fuzz --against 'sh lox.sh' --replay "));
    let path = path.unwrap();
    let shrunk = std::fs::read_to_string(directory.path().join(path)).unwrap();
    assert!(shrunk.len() < 60 && shrunk.contains("<="), "{output}");
    assert_eq!(fuzz(&directory, &["--against", against, "--replay", path]).0, 1);
    // It is still a valid program.
    let (status, output) = fuzz(&directory, &["--timeout", "100", "--replay", path]);
    assert!(status == 0 && output.contains("both run it to its end"), "{output}");
}

#[test]
fn a_broken_convention_is_named_at_once() {
    for (body, parts) in [
        ("true", ["print to standard output", "found:    (no output)"]),
        (r#"weft "$1"; exit 0"#, ["a status other than 0", "nil();"]),
        (r#"weft "$1" 2>&1"#, ["to standard error", "expected: (no output)"]),
        (r#"weft "$1" > out; status=$?; sed 's/^3$/3.0/' out; exit $status"#, ["3, not 3.0", "print 3;"]),
        (r#"weft "$1" > out; status=$?; sed 's/nil/None/' out; exit $status"#, ["nil as nil", "found:    None"]),
    ] {
        let directory = tempfile::tempdir().unwrap();
        let (status, output) = fuzz(&directory, &["--timeout", "100", "--against", interpreter(&directory, body)]);
        assert!(status == 1 && parts.iter().all(|part| output.contains(part)), "{body}: {output}");
        assert_eq!(output.matches("breaks a convention").count(), 1, "{body}: {output}");
        assert_eq!(directory.path().join("weft-findings").read_dir().unwrap().count(), 1);
    }
}

#[test]
fn a_replay_tries_again_for_what_seldom_happens() {
    let directory = tempfile::tempdir().unwrap();
    std::fs::write(directory.path().join("one.lox"), "print 1;").unwrap();
    let against = interpreter(&directory, "echo >> runs; if [ $(wc -l < runs) -eq 4 ]; then echo 2; else echo 1; fi");
    let args = ["--against", against, "--timeout", "100", "--replay", "one.lox"];
    assert_eq!(fuzz(&directory, &[&args[..], &["--tries", "1"]].concat()).0, 0);
    let (status, output) = fuzz(&directory, &args);
    assert!(status == 1 && output.contains("tried 3 times"), "{output}");
}

#[test]
fn crashes_and_hangs_are_findings() {
    let directory = tempfile::tempdir().unwrap();
    std::fs::write(directory.path().join("one.lox"), "print 1;").unwrap();
    for (command, timeout, symptom) in [
        ("sh -c 'kill -9 $$'", "100", "A crash"),
        ("sh -c 'exec sleep 100'", "0.1", "A hang"),
        ("yes", "100", "A hang"),
    ] {
        let (status, output) = fuzz(&directory, &["--against", command, "--timeout", timeout, "--replay", "one.lox"]);
        assert!(status == 1 && output.starts_with(symptom), "{command}: {output}");
    }
}

#[test]
fn the_aimed_programs_run_every_superinstruction() {
    let scratch = tempfile::tempdir().unwrap();
    let mut comparer = Comparer::new(scratch.path().into());
    let with_census = CONFIGURATIONS.iter().position(|it| it.name.contains(".wbc")).unwrap();
    for language in Language::ALL {
        for number in 0..aimed_programs(language) {
            let program = aim(language, number, &mut Choices::for_case(1, number as u64)).unwrap();
            let comparison = comparer.compare(&program, &CONFIGURATIONS[with_census..=with_census]);
            assert!(matches!(comparison, Comparison::Finished), "{comparison:#?}\n{program}");
        }
    }
    let fusions = &comparer.coverage()["superinstructions"];
    assert!(fusions.len() > 100);
    assert_eq!(Vec::from_iter(fusions.keys().filter(|name| !fusions[*name])), [""; 0]);
}
