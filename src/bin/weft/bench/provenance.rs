//! A part of the build script: tells `weft bench` which compiler and commit made the binary.

use std::path::Path;
use std::process::Command;

/// What decides how fast the benchmarks run.
const SOURCES: [&str; 4] = ["src", "benches/workloads", "build.rs", "Cargo.toml"];

/// Sets `WEFT_COMPILER`, and for a release build `WEFT_COMMIT`.
pub fn record() {
    if std::env::var_os("CARGO_FEATURE_CLI").is_none() {
        return;
    }
    if let Some(compiler) = std::env::var("RUSTC").ok().and_then(|rustc| output(&rustc, &["--version"])) {
        println!("cargo::rustc-env=WEFT_COMPILER={compiler}");
    }
    // Keeping the commit true means rebuilding the library at every edit, which a debug build is spared.
    if std::env::var("PROFILE").is_ok_and(|profile| profile == "release") {
        for path in SOURCES {
            println!("cargo::rerun-if-changed={path}");
        }
        if let Some(commit) = checked_out_commit().or_else(packaged_commit) {
            println!("cargo::rustc-env=WEFT_COMMIT={commit}");
        }
    }
}

fn checked_out_commit() -> Option<String> {
    // Without this test, git would describe any repository that the sources were unpacked inside.
    let commit = Path::new(".git").exists().then(|| output("git", &["rev-parse", "HEAD"]))??;
    let changes = output("git", &[&["--no-optional-locks", "status", "--porcelain", "--"][..], &SOURCES].concat())?;
    Some(if changes.is_empty() { commit } else { commit + "-dirty" })
}

/// The commit that `cargo package` noted.
fn packaged_commit() -> Option<String> {
    let note = std::fs::read_to_string(".cargo_vcs_info.json").ok()?;
    let commit = note.split('"').skip_while(|word| *word != "sha1").nth(2)?;
    Some(format!("{commit}{}", if note.contains(r#""dirty": true"#) { "-dirty" } else { "" }))
}

fn output(program: &str, args: &[&str]) -> Option<String> {
    let output = Command::new(program).args(args).output().ok().filter(|output| output.status.success())?;
    Some(String::from_utf8_lossy(&output.stdout).trim().to_owned())
}
