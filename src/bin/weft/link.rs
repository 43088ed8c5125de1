//! Chooses how the command is linked, so that a short script starts quickly and maps little of it. `build.rs` runs this.
//!
//! Not every linker and C library takes each flag, so a flag is used only if a trial program links and runs with it.

use std::path::Path;
use std::process::{Command, Stdio};

use crate::variable;

const LAYOUT: &str = "src/bin/weft/layout.ld";

/// Needs its pointers relocated and an unwinder that works.
const TRIAL: &str = "fn main() { assert!(std::panic::catch_unwind(|| panic!()).is_err()) }";

/// Gives Cargo the flags that work here.
pub fn choose_flags() {
    let is_native = variable("HOST") == variable("TARGET") && variable("TARGET").ends_with("-linux-gnu");
    if !is_native || variable("CARGO_FEATURE_CLI").is_empty() {
        return;
    }
    println!("cargo::rerun-if-changed={LAYOUT}");
    let wanted = [
        format!("-T{}", Path::new(&variable("CARGO_MANIFEST_DIR")).join(LAYOUT).display()),
        // The table of relocations is read whole at every start. Packed, it is a fiftieth of the size.
        "-Wl,-z,pack-relative-relocs".into(),
        // With its own unwinder, it loads one shared library less.
        "-Wl,--whole-archive,-lgcc_eh,--no-whole-archive".into(),
    ];
    let mut flags = Vec::new();
    for flag in wanted {
        flags.push(flag);
        if !trial_runs_with(&flags) {
            flags.pop();
        }
    }
    flags.iter().for_each(|flag| println!("cargo::rustc-link-arg-bin=weft={flag}"));
}

fn trial_runs_with(flags: &[String]) -> bool {
    let program = Path::new(&variable("OUT_DIR")).join("trial");
    let source = program.with_extension("rs");
    let mut compiler = Command::new(variable("RUSTC"));
    compiler.arg(&source).arg("-o").arg(&program).args(flags.iter().map(|flag| format!("-Clink-arg={flag}")));
    compiler.args(variable("CARGO_ENCODED_RUSTFLAGS").split('\x1f').filter(|flag| !flag.is_empty()));
    compiler.args(std::env::var("RUSTC_LINKER").map(|linker| format!("-Clinker={linker}")));
    let succeeds = |command: &mut Command| command.stderr(Stdio::null()).status().is_ok_and(|status| status.success());
    std::fs::write(source, TRIAL).is_ok() && succeeds(&mut compiler) && succeeds(&mut Command::new(program))
}
