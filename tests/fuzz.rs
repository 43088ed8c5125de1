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

#[test]
fn a_finding_is_shrunk_saved_and_replayed() {
    let directory = tempfile::tempdir().unwrap();
    let (status, output) = fuzz(&directory, &["--seed", "3", "--cases", "1", "--against", "true"]);
    let path = "weft-findings/lox-3-0/program.lox";
    assert_eq!(status, 1, "{output}");
    assert!(output.contains(&format!("Replay: weft fuzz --against true --replay {path}")), "{output}");
    assert!(std::fs::read(directory.path().join(path)).unwrap().len() < 60, "{output}");
    assert_eq!(fuzz(&directory, &["--against", "true", "--replay", path]).0, 1);
    assert_eq!(fuzz(&directory, &["--timeout", "100", "--replay", path]).0, 0);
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
