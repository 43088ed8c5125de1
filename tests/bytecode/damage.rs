//! Files that are cut short, damaged, newer or hostile are refused, and never make a reader panic.

use weft::{Compiler, ErrorKind, Format, Program};

use crate::Folder;

const WBC: &[u8] = include_bytes!("fixtures/version1.wbc");
const HEADER: usize = 16;

fn export(name: &str, text: &str, format: Format) -> Vec<u8> {
    Compiler::new().export_file(Folder::new().with(name, text).path(name), format).unwrap()
}

fn zirc() -> Vec<u8> {
    let text = "var g = true; f(a) { while (a.n < 3 && g) a.n = a.n + 1; return [a]; } main() { print f({n: 0})[0]; }";
    export("a.qz", text, Format::Zircon)
}

fn bc() -> Vec<u8> {
    export("a.decaf", "var g = 2; fn main() { var a = g; while (a) a = a - 1; print a; return 0; }", Format::Decaf)
}

#[track_caller]
fn refusal(bytes: &[u8]) -> String {
    let error = Program::from_bytes(bytes).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Compile);
    error.message().into()
}

/// For each byte, a copy of `bytes` in which that one is changed.
fn damaged(bytes: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    (0..bytes.len()).zip([0x01, 0x04, 0xff, 0x02, 0x80].into_iter().cycle()).map(|(index, flip)| {
        let mut copy = bytes.to_vec();
        copy[index] ^= flip;
        copy
    })
}

/// Some of the files must be refused and some accepted. Those that are accepted must be fit to list and to save.
fn assert_mixed_outcomes(files: impl Iterator<Item = Vec<u8>>) {
    let (accepted, refused): (Vec<_>, Vec<_>) = files.map(|bytes| Program::from_bytes(&bytes)).partition(Result::is_ok);
    assert!(!accepted.is_empty() && !refused.is_empty());
    for program in accepted.into_iter().flatten().step_by(8) {
        Program::assemble(&program.disassemble().to_string()).unwrap();
        Program::from_bytes(&program.to_bytes()).unwrap();
    }
}

#[test]
fn every_truncation_is_named() {
    for (bytes, recognisable) in [(WBC, 0), (&zirc(), 5), (bc().trim_ascii_end(), 15)] {
        for length in 0..bytes.len() {
            let refusal = refusal(&bytes[..length]);
            assert!(length < recognisable || refusal.contains("truncated"), "at {length}: {refusal}");
        }
    }
}

#[test]
fn all_damage_to_wbc_is_noticed() {
    for bytes in damaged(WBC) {
        assert!(refusal(&bytes).contains("byte"));
    }
    assert!(refusal(&[WBC, &[0]].concat()).contains("should end at byte"));
}

#[test]
fn damage_behind_a_good_checksum_is_safe() {
    let seal = |content: Vec<u8>| [&WBC[..HEADER - 4], &crc32fast::hash(&content).to_le_bytes(), &content].concat();
    assert_mixed_outcomes(damaged(&WBC[HEADER..]).map(seal));
}

#[test]
fn damage_to_the_other_formats_is_safe() {
    let listing = Program::from_bytes(&bc()).unwrap().disassemble().to_string();
    for bytes in [zirc(), bc(), listing.into()] {
        assert_mixed_outcomes(damaged(&bytes));
    }
}

#[test]
fn a_newer_version_is_named() {
    assert!(refusal(&[b"\x89WBC\x02\0\0\0", &WBC[8..]].concat()).contains("its version, 2, is newer"));
    assert!(refusal(&[b"ZRCN\x02", &zirc()[5..]].concat()).contains("version 2"));
}

#[test]
fn a_small_file_cannot_ask_for_much_memory() {
    assert!(refusal(b"ZRCN\x01\xff\xff\xff\xff").contains("cannot hold 4294967295 constants"));
    assert!(refusal(b"ZRCN\x01\0\0\0\0\x01\0\0\0\xff\xff\xff\xff\0\0\0\0").contains("cannot take -1 arguments"));
    let wide = [&b"ZRCN\x01\0\0\0\0\x09\0\0\0"[..], &b"\xff\xff\0\0\0\0\0\0".repeat(9)].concat();
    assert!(refusal(&wide).contains("too many parameters"));

    let function = r#"{"name": "f", "arity": 0, "num_locals": 4000000000,
        "chunk": {"code": [1, 255, 255, 12], "lines": [1, 1, 1, 1], "constants": []}}"#;
    let roomy = format!(r#"{{"functions": [{function}], "globals": [], "entry_index": 0}}"#);
    assert!(Program::from_bytes(roomy.as_bytes()).unwrap().to_bytes().len() < roomy.len());
}
