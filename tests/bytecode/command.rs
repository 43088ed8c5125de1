//! `weft compile`, `weft asm` and `weft disasm`.

use crate::Folder;

fn project() -> Folder {
    let main = "import \"lib.as\" as lib;\nprint lib;\nlib.fail();";
    Folder::new().with("main.as", main).with("lib.as", "fun fail() {\n  return -nil;\n}")
}

#[test]
fn a_file_holds_its_modules_and_lines() {
    let folder = project();
    let run = |file| folder.weft(&["run", "--error-format", "short", file]);
    let expected = run("main.as");
    assert_eq!((expected.0, &*expected.1), (70, "<module lib.as>\n"));
    folder.output(&["compile", "main.as"]);
    std::fs::remove_file(folder.path("lib.as")).unwrap();
    assert_eq!(run("main.wbc"), expected);

    std::fs::write(folder.path("listing"), folder.output(&["disasm", "main.wbc"])).unwrap();
    folder.output(&["asm", "listing", "-o", "again.wbc"]);
    assert_eq!((run("listing"), run("again.wbc")), (expected.clone(), expected));
}

#[test]
fn a_listing_quotes_the_source() {
    assert!(
        project()
            .output(&["disasm", "main.as"])
            .lines()
            .any(|line| line.starts_with(".line 2") && line.ends_with("; return -nil;"))
    );
}

#[test]
fn output_does_not_depend_on_the_folder() {
    let (here, there) = (project(), project());
    here.output(&["compile", "main.as", "-o", "here.wbc"]);
    here.output(&["compile", there.path("main.as").to_str().unwrap(), "-o", "there.wbc"]);
    assert_eq!(here.read("here.wbc"), here.read("there.wbc"));
}

#[test]
fn a_failure_leaves_earlier_files_whole() {
    let folder = project().with("bad.as", "print;").with("out.wbc", "earlier");
    folder.assert_fails(&["compile", "bad.as", "-o", "out.wbc"], 65, "Expect expression");
    folder.assert_fails(&["compile", "main.as", "-o", "bad.as/out.wbc"], 74, "Cannot write 'bad.as/out.wbc'");
    folder.assert_fails(&["compile", "main.as", "-o", "out.exe"], 64, ".wbc");
    folder.assert_fails(&["compile", "out.wbc"], 64, "replace the input");
    assert_eq!(folder.read("out.wbc"), b"earlier");
    assert_eq!(folder.path("").read_dir().unwrap().count(), 4);
}

#[test]
fn an_extension_names_what_a_file_should_have_been() {
    for (name, message) in [("a.wbc", "lacks the signature"), ("a.ZIRC", "lacks the signature"), ("a.bc", "JSON")] {
        Folder::new().with(name, "print 1;").assert_fails(&[name], 65, message);
    }
}

#[test]
fn source_is_not_mistaken_for_bytecode() {
    assert_eq!(Folder::new().with("a.qz", "ZRCN() { print 1; } ZRCN();").output(&["a.qz"]), "1\n");
    assert_eq!(Folder::new().with("a.lox", r#"{ "functions"; print 1; }"#).output(&["a.lox"]), "1\n");
}
