//! Chooses how handlers are dispatched and how the command is linked, and expands the table of superinstructions.

#[path = "src/bin/weft/link.rs"]
mod link;
#[path = "src/bin/weft/bench/provenance.rs"]
mod provenance;
#[path = "src/vm/handlers/table.rs"]
mod table;

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::path::Path;

/// A key holds the numbers of a fusion's steps, from 1, in this many bits each.
const STEP_BITS: usize = 10;
/// Fusions are slow to compile, so a build without tail calls, like that of the unit tests, takes one in this many.
const SAMPLE: usize = 7;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(tail_calls, address_sanitizer)");
    provenance::record();

    let flags = variable("CARGO_ENCODED_RUSTFLAGS");
    if flags.contains("sanitizer=address") {
        println!("cargo::rustc-cfg=address_sanitizer");
    }
    let tail_calls = tail_calls_are_certain(&flags);
    if tail_calls {
        println!("cargo::rustc-cfg=tail_calls");
        link::choose_flags();
    }

    let all: Vec<_> = table::fusion_table().into_iter().collect();
    let sample: Vec<_> = all.iter().step_by(SAMPLE).cloned().collect();
    for (file, fusions) in [("fusions.rs", if tail_calls { &all } else { &sample }), ("sample.rs", &sample)] {
        std::fs::write(Path::new(&variable("OUT_DIR")).join(file), generate(fusions)).expect("OUT_DIR is writable");
    }
}

fn variable(name: &str) -> String {
    std::env::var(name).unwrap_or_default()
}

/// Whether the compiler will turn each handler's last call into a jump. Stable Rust does not promise it, so this holds
/// only for the settings under which it is known to. Under any other, the same handlers run in a loop.
fn tail_calls_are_certain(flags: &str) -> bool {
    // Windows passes too few arguments in registers.
    let target = matches!(&*variable("CARGO_CFG_TARGET_ARCH"), "x86_64" | "aarch64")
        && variable("CARGO_CFG_TARGET_OS") != "windows";
    // The profile's own settings are in the variables, but flags override them.
    let flagged_level = flags.rsplit_once("opt-level=").and_then(|(_, rest)| rest.get(..1));
    let optimised = matches!(flagged_level.unwrap_or(&variable("OPT_LEVEL")), "2" | "3");
    let checked = std::env::var_os("CARGO_CFG_DEBUG_ASSERTIONS").is_some();
    let instrumented = ["sanitizer", "sancov", "instrument-", "profile-generate", "debug-assertions", "no-prepopulate"];
    target && optimised && !checked && !instrumented.iter().any(|flag| flags.contains(flag))
}

fn generate(fusions: &[Vec<String>]) -> String {
    let steps: Vec<_> = fusions.iter().flatten().collect::<BTreeSet<_>>().into_iter().collect();
    assert!(steps.len() < 1 << STEP_BITS && fusions.iter().all(|fusion| fusion.len() * STEP_BITS <= 64));
    let key = |fusion: &[String]| {
        let numbers = fusion.iter().map(|step| steps.binary_search(&step).expect("it was collected") as u64 + 1);
        numbers.fold(0, |key, number| key << STEP_BITS | number)
    };
    let mut code = format!("const STEP_BITS: u32 = {STEP_BITS};\n\nstatic STEPS: [Variant; {}] = [\n", steps.len());
    for step in &steps {
        let _ = writeln!(code, "    Variant::of::<{step}>(),");
    }
    let _ = writeln!(code, "];\n\nstatic FUSIONS: [Fusion; {}] = [", fusions.len());
    for (key, fusion) in fusions.iter().map(|fusion| (key(fusion), fusion)).collect::<BTreeMap<_, _>>() {
        let chain = fusion.iter().rfold("Dispatch".to_owned(), |rest, step| format!("Then<{step}, {rest}>"));
        let _ = writeln!(code, "    Fusion {{ key: {key:#x}, handler: handler::<{chain}> }},");
    }
    code + "];\n"
}
