//! Every script test goes through assembly text and `.wbc`, and files of version 1 keep running.

use std::path::Path;

use weft::{Compiler, Format, Language, Program};

use crate::{Folder, in_project, scripts};

/// The output that a script expects, unless it needs input, much time, or its macros and libraries at run time.
fn expected_output(path: &Path) -> Option<String> {
    let is_plain = |text: &String| !["input:", "no stress", "from source only"].iter().any(|mark| text.contains(mark));
    let text = std::fs::read_to_string(path).ok().filter(is_plain)?;
    let marker = format!("{} expect:", Language::from_path(path)?.line_comment());
    let lines = text.lines().filter_map(|line| line.split_once(&marker));
    Some(lines.map(|(_, line)| format!("{}\n", line.strip_prefix(' ').unwrap_or(line))).collect())
}

/// Runs each script below a folder from the bytes that `encode` makes of it, if it makes any.
fn assert_same_output(folder: &str, encode: impl Fn(&Path) -> Option<Vec<u8>>) {
    let mut count = 0;
    for path in scripts(folder) {
        let Some(bytes) = encode(&path) else { continue };
        let Some(expected) = expected_output(&path).filter(|expected| !expected.is_empty()) else { continue };
        let (_, output, errors) = Folder::new().with("program", bytes).weft(&["program"]);
        assert_eq!(output, expected, "{}: {errors}", path.display());
        count += 1;
    }
    assert!(count >= 5, "only {count} scripts ran");
}

#[test]
fn scripts_survive_assembly_and_wbc() {
    assert_same_output("", |path| {
        let program = Compiler::new().allow_import(true).compile_file(path).ok()?;
        let assembled = Program::assemble(&program.disassemble().to_string()).unwrap().to_bytes();
        let listing = |bytes: &[u8]| Program::from_bytes(bytes).unwrap().disassemble().to_string();
        assert_eq!(listing(&assembled), listing(&program.to_bytes()), "{}", path.display());
        Some(assembled)
    });
}

#[test]
fn quartz_scripts_survive_zirc() {
    assert_same_output("quartz", |path| {
        Program::from_file(path).ok()?;
        Some(Compiler::new().export_file(path, Format::Zircon).unwrap())
    });
}

#[test]
fn decaf_scripts_survive_bc() {
    assert_same_output("decaf", |path| {
        Program::from_file(path).ok()?;
        let exported = Compiler::new().export_file(path, Format::Decaf);
        exported.inspect_err(|error| assert_eq!(error.message(), "A .bc file cannot express a string.")).ok()
    });
}

/// These files stand for those that users have kept. They are never to be made again.
#[test]
fn files_of_version_1_still_run() {
    let expected = std::fs::read_to_string(in_project("tests/bytecode/fixtures/version1.out")).unwrap();
    for name in ["version1.wa", "version1.wbc"] {
        let path = in_project("tests/bytecode/fixtures").join(name);
        assert_eq!(Folder::new().output(&[path.to_str().unwrap()]), expected, "{name}");
    }
}
