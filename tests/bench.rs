//! `weft bench`, with shell scripts for peers. No test depends on how long anything takes.

#![cfg(all(unix, feature = "cli"))]

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use serde_json::{Value, json};
use tempfile::TempDir;

/// One workload, which prints 987, and no peer but those that a test adds.
const FIB: &str = "--size test --runs 2 --with none --filter asharp/fib";

/// A folder to run in.
struct Sandbox(TempDir);

struct Ran {
    status: i32,
    /// Standard output, then standard error.
    text: String,
}

impl Sandbox {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.0.path().join(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    fn bench(&self, line: &str) -> Ran {
        let mut command = Command::new(env!("CARGO_BIN_EXE_weft"));
        command.arg("bench").args(shlex::split(line).unwrap()).current_dir(&self.0);
        // Where peers would be looked for, only the test's own may be found.
        if !line.contains("--with none") && !line.contains("--against") {
            command.env("PATH", self.0.path());
        }
        let output = command.output().unwrap();
        let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        Ran { status: output.status.code().unwrap(), text }
    }

    fn results(&self) -> Value {
        serde_json::from_str(&self.read("out/results.json")).unwrap()
    }
}

impl Ran {
    #[track_caller]
    fn expect(&self, status: i32, phrases: &[&str]) {
        assert_eq!(self.status, status, "{}", self.text);
        for phrase in phrases {
            assert!(self.text.contains(phrase), "no {phrase:?} in:\n{}", self.text);
        }
    }
}

#[test]
fn weft_gives_the_stored_output_of_every_workload() {
    let ran = Sandbox::new().bench("--size test --runs 1 --with none");
    ran.expect(0, &["asharp/deltablue.as", "numeric/heat.as", "scheme/queens.scm", "start/large.as"]);
}

#[test]
fn a_good_peer_gets_a_ratio_in_every_format() {
    let sandbox = Sandbox::new();
    sandbox.write("good", "grep -q 'var SIZE = 16;' \"$1\" && echo 987");
    sandbox.bench(&format!("{FIB} --peer 'sh good' --out out")).expect(0, &["times the speed of sh good"]);
    let results = sandbox.results();
    assert_eq!(results["weft_bench_version"], 1);
    assert_eq!(results["trials"][0]["entries"][1]["timed"]["wall"].as_array().unwrap().len(), 2);
    assert!(results["ratios"][0]["ratio"]["value"].as_f64().unwrap() > 0.0);
    assert!(sandbox.read("out/results.md").contains("--peer 'sh good'"));
    assert!(sandbox.read("out/results.svg").contains("asharp/fib.lox"));
}

#[test]
fn a_failure_is_named_and_never_gives_a_ratio() {
    for (script, flags, phrase) in [
        ("echo 988", "", r#"wrong output: line 1 is "988\n", not "987\n""#),
        ("echo 987; echo oops >&2; exit 3", "", "crashed: exit status: 3: oops"),
        ("echo 987; kill -KILL $$", "", "crashed: signal: 9"),
        ("sleep 600", "--timeout 0.2", "on sh bad: timed out"),
        ("echo >>runs; [ $(wc -l <runs) = 3 ] || echo 987", "", "wrong output: line 1 is nothing"),
    ] {
        let sandbox = Sandbox::new();
        sandbox.write("bad", script);
        let ran = sandbox.bench(&format!("{FIB} --peer 'sh bad' --out out {flags}"));
        ran.expect(1, &[phrase]);
        assert!(!ran.text.contains('×'), "{}", ran.text);
        assert_eq!(sandbox.results()["ratios"], json!([]));
    }
}

#[test]
fn runs_are_interleaved_after_a_warm_up() {
    let sandbox = Sandbox::new();
    sandbox.write("peer", "printf $1 >>order; echo 987");
    let line = "--size test --runs 3 --with none -f asharp/fib --peer 'sh peer a' --peer 'lua=sh peer b'";
    sandbox.bench(line).expect(0, &[]);
    assert_eq!(sandbox.read("order"), "ab".repeat(3) + "ba");
}

#[test]
fn peers_are_found_on_the_path_and_the_missing_are_explained() {
    let sandbox = Sandbox::new();
    std::os::unix::fs::symlink("/bin/echo", sandbox.0.path().join("luajit")).unwrap();
    let listed = "asharp/fib.lox                  weft, luajit -joff, luajit (JIT)\n";
    sandbox.bench("--list").expect(0, &[listed, "lua5.4 is not on the PATH: apt install lua5.4"]);
}

#[test]
fn only_the_programs_of_a_given_peer_are_run() {
    let ran = Sandbox::new().bench("--with none --peer qz=sh --list");
    let words: Vec<_> = ran.text.split_whitespace().collect();
    assert_eq!(words, ["quartz/fib.qz", "weft,", "sh", "quartz/integer_loop.qz", "weft,", "sh"]);
}

#[test]
fn a_variant_is_weft_with_more_flags_on_every_program() {
    let sandbox = Sandbox::new();
    let listed = sandbox.bench("--with none --variant -O0 --list").text;
    assert!(listed.lines().all(|line| line.ends_with("weft, weft -O0")), "{listed}");
    let run = |steps: u32| sandbox.bench(&format!("{FIB} --variant '--max-steps {steps}'"));
    run(1_000_000).expect(0, &["times the speed of weft --max-steps 1000000"]);
    run(10).expect(1, &["on weft --max-steps 10: crashed"]);
}

#[test]
fn the_results_of_the_first_release_serve_as_a_baseline() {
    let sandbox = Sandbox::new();
    sandbox.write("saved.json", include_str!("fixtures/bench-0.1.0.json"));
    sandbox.write("luajit", "#!/bin/sh\n");
    fs::set_permissions(sandbox.0.path().join("luajit"), fs::Permissions::from_mode(0o755)).unwrap();
    let ran = sandbox.bench("--size test --runs 2 --with luajit -f empty,asharp/fib --baseline saved.json");
    // The verdict depends on the times, but the saved ratio does not.
    let row = ran.text.lines().rfind(|line| line.starts_with("| start/empty.as")).unwrap();
    assert!(row.contains("| luajit -joff |") && row.contains("0.70×"), "{}", ran.text);
    assert!(ran.text.contains("Not comparable: asharp/fib.lox."), "{}", ran.text);
}

#[test]
fn a_script_is_timed_beside_whole_commands() {
    let sandbox = Sandbox::new();
    sandbox.write("my script.as", "print args()[0];");
    let line = "'my script.as' --runs 2 --against 'echo 42' --against 'echo 24 | tr 24 42' --out out";
    sandbox.bench(&format!("{line} -- 42")).expect(0, &[]);
    assert_eq!(sandbox.results()["ratios"].as_array().unwrap().len(), 2);
    sandbox.bench(&format!("{line} -- 43")).expect(1, &["on echo 42: wrong output"]);
    sandbox.bench(line).expect(1, &["on weft: crashed"]);
}

#[test]
fn a_regression_from_the_baseline_fails() {
    let sandbox = Sandbox::new();
    sandbox.write("peer", "echo 987");
    let line = "--size test --runs 4 --with none -f asharp/fib --peer 'sh peer'";
    sandbox.bench(&format!("{line} --out out")).expect(0, &[]);
    // No noise can hide a ratio that has moved by a hundred orders of magnitude.
    for (peer_time, status, verdict) in [(1e100, 1, "REGRESSION"), (1e-100, 0, "faster")] {
        let mut saved = sandbox.results();
        saved["trials"][0]["entries"][1]["timed"]["wall"] = vec![peer_time; 4].into();
        sandbox.write("saved.json", &saved.to_string());
        sandbox.bench(&format!("{line} --baseline saved.json")).expect(status, &[verdict]);
    }
    sandbox.bench(&format!("{FIB} --baseline saved.json")).expect(1, &["Nothing could be judged"]);
}

#[test]
fn mistakes_are_refused_before_anything_runs() {
    let sandbox = Sandbox::new();
    sandbox.write("file", "{}");
    for (line, status, phrase) in [
        ("--filter nothing", 64, "--list"),
        ("--runs 0", 64, "--runs"),
        ("--peer absent", 64, "no program called 'absent'"),
        ("--peer rb=ruby", 64, "'rb' is not the extension"),
        ("--peer scm=/bin/sh --filter nbody", 64, "the extension that --peer runs"),
        ("--against true", 64, "<FILE>"),
        ("absent.as", 74, "absent.as"),
        ("--baseline absent.json", 74, "absent.json"),
        ("--baseline file", 65, "not a result of weft bench"),
        ("--out file/out", 74, "Cannot create"),
    ] {
        sandbox.bench(line).expect(status, &[phrase]);
    }
}
