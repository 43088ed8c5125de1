//! scrop's assembly text and bytecode.

use weft::Program;

use super::Folder;

const TEXT: &str = "LOAD 2\nLOAD 7\nSUB 2\n\nGET 0\nLOAD 5\nEQ 2\nCJUMP 2\nLOAD NULL\nJUMP 3\nLOAD #\\x62\nLOAD #\\a\nSTRING 2\nCONS\n";

#[test]
fn text_and_bytecode_run_alike() {
    let folder = Folder::new().with("a.sasm", TEXT);
    folder.output(&["asm", "a.sasm", "-o", "a.sbc"]);
    folder.output(&["asm", "a.sasm"]);
    for file in ["a.sasm", "a.sbc", "a.wbc"] {
        assert_eq!(folder.output(&[file]), "(5 . \"ab\")\n");
    }
    let bytes = folder.read("a.sbc");
    assert_eq!((bytes.len(), &bytes[..16]), (14 * 16, &b"\0\xd0\x0a\x01\0\0\0\0\x08\0\0\0\0\0\0\0"[..]));
}

#[test]
fn a_mistake_is_named_with_its_line() {
    let mistakes = [
        ("LOAD 1\nLEAD 2", "'LEAD' is not an instruction, on line 2"),
        ("LOAD -1", "'-1' is not a value that can be loaded, on line 1"),
        ("LOAD 1\n\nADD 2", "the stack underflows, on line 3"),
        ("LOAD #t\nCJUMP 1\nLOAD 1", "the stack depth differs between paths, on line 3"),
        ("JUMP 9", "control runs off the end, on line 1"),
        ("LOAD 1\nLOAD 2", "2 values are left at the end"),
    ];
    for (text, message) in mistakes {
        Folder::new().with("a.sasm", text).assert_fails(&["a.sasm"], 65, message);
    }
}

#[test]
fn damaged_bytecode_is_refused_or_runs() {
    let folder = Folder::new().with("a.sasm", TEXT);
    folder.output(&["asm", "a.sasm", "-o", "a.sbc"]);
    let bytes = folder.read("a.sbc");
    assert!((0..bytes.len()).all(|length| Program::from_bytes(&bytes[..length]).is_err()));
    for (index, bit) in (0..bytes.len()).flat_map(|index| [0, 3, 7].map(|bit| (index, bit))) {
        let mut damaged = bytes.clone();
        damaged[index] ^= 1 << bit;
        if let Ok(program) = Program::from_bytes(&damaged) {
            _ = weft::Vm::builder().output(weft::Capture::new()).build().unwrap().run(&program);
        }
    }
}
