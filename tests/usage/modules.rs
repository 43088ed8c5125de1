//! Modules across the pieces that one engine runs.

use std::fs;

use tempfile::TempDir;
use weft::tools::{Input, Reference};
use weft::{Capture, Compiler, Limits, Vm};

const COUNTER: &str = "print \"loading\"; var count = 0; fun next() { count += 1; return count; }";

/// An engine, with a folder that `@` stands for in its pieces.
struct Session {
    engine: Result<Vm, Box<Reference>>,
    compiler: Compiler,
    output: Capture,
    folder: TempDir,
}

impl Session {
    fn both() -> [Self; 2] {
        [true, false].map(|is_vm| {
            let (output, mut limits) = (Capture::new(), Limits::default());
            limits.max_steps = Some(1000);
            let builder = Vm::builder().output(output.clone()).limits(limits);
            let engine = if is_vm { Ok(builder.build().unwrap()) } else { Err(Box::new(Reference::new(builder))) };
            Self { engine, compiler: Compiler::new().allow_import(true), output, folder: TempDir::new().unwrap() }
        })
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.folder.path().join(name), text).unwrap();
    }

    /// What a piece prints, and then its error.
    fn run(&mut self, text: &str) -> String {
        let folder = self.folder.path().to_str().unwrap();
        let piece = self.compiler.parse_piece(Input::text("piece", &text.replace('@', folder)).unwrap()).unwrap();
        let result = match &mut self.engine {
            Ok(vm) => vm.show(&piece.compile().unwrap()),
            Err(reference) => reference.run(&piece),
        };
        self.output.take() + &result.err().map(|error| error.message().replace(folder, "@")).unwrap_or_default()
    }
}

#[test]
fn a_file_runs_once_and_keeps_one_state() {
    for mut session in Session::both() {
        session.write("counter.as", COUNTER);
        session.write("user.as", "import \"counter.as\" as c; print c.next();");
        assert_eq!(session.run("fun late() { import \"@/counter.as\" as c; return c; }"), "");
        assert_eq!(session.run("import \"@/./counter.as\" as a; print a.next();"), "loading\n1\n");
        assert_eq!(session.run("import \"@/user.as\" as u; print u.c == a;"), "2\ntrue\n");
        assert_eq!(session.run("print late().next(); print a.count;"), "3\n3\n");
    }
}

#[test]
fn a_module_that_threw_fails_again_until_it_is_mended() {
    for mut session in Session::both() {
        session.write("inner.as", "print 1; fun f() { throw 2; } f();");
        session.write("outer.as", "try { throw 0; } catch (e) {} import \"inner.as\" as i; print 3;");
        let twice = "for (var n in [1, 2]) try { import \"@/outer.as\" as o; } catch (e) { print e == 2; }";
        assert_eq!(session.run(twice), "1\ntrue\nfalse\n");
        assert_eq!(
            session.run("import \"@/inner.as\" as i;"),
            "Module '@/inner.as' failed when it was first imported."
        );
        session.write("inner.as", "try { throw 0; } catch (e) { print 4; }");
        assert_eq!(session.run(twice), "4\n3\n");
    }
}

#[test]
fn a_module_that_a_limit_cut_short_is_tried_again() {
    for mut session in Session::both() {
        session.write("slow.as", "print 1; for (var i = 0; i < 600; i += 1) {} print 2;");
        let late = session.run("for (var i = 0; i < 600; i += 1) {} import \"@/slow.as\" as s;");
        assert!(late.starts_with("1\n") && !late.contains("2\n"), "{late}");
        assert_eq!(session.run("import \"@/slow.as\" as s;"), "1\n2\n");
    }
}

#[test]
fn a_whole_program_starts_its_modules_afresh_and_leaves_them_to_later_pieces() {
    let (folder, output) = (TempDir::new().unwrap(), Capture::new());
    fs::write(folder.path().join("counter.as"), COUNTER).unwrap();
    let text = format!("import {:?} as c; print c.next();", folder.path().join("counter.as"));
    let mut vm = Vm::builder().output(output.clone()).allow_import(true).build().unwrap();
    let program = vm.compiler().compile("main.as", &text).unwrap();
    vm.run(&program).and_then(|()| vm.run(&program)).and_then(|()| vm.eval::<()>(&text)).unwrap();
    assert_eq!(output.take(), "loading\n1\nloading\n1\n2\n");
}

#[cfg(unix)]
#[test]
fn imports_can_be_confined_to_a_folder() {
    let top = TempDir::new().unwrap();
    let path = |name: &str| top.path().join(name);
    ["root/sub", "root-other"].iter().for_each(|folder| fs::create_dir_all(path(folder)).unwrap());
    for (name, text) in [
        ("root/a.as", "var n = 1;"),
        ("root/sub/b.as", "import \"../a.as\" as a; var n = a.n;"),
        ("root/sub/escape.as", "import \"../../root-other/secret.as\" as s;"),
        ("root-other/secret.as", "the password"),
    ] {
        fs::write(path(name), text).unwrap();
    }
    for (link, target) in [
        ("root/in.as", "sub/b.as"),
        ("root/out.as", "../root-other/secret.as"),
        ("root/out", "../root-other"),
        ("door", "root"),
    ] {
        std::os::unix::fs::symlink(target, path(link)).unwrap();
    }
    let mut vm = Vm::builder().allow_import_from(path("door")).allow_import(true).build().unwrap();
    let mut import = |name: &str| vm.eval::<i32>(&format!("import {name:?} as m; m.n"));
    for name in ["a.as", "./sub/b.as", "sub/../a.as", "in.as", path("root/a.as").to_str().unwrap()] {
        assert_eq!(import(name).unwrap(), 1, "{name}");
    }
    let secret = path("root-other/secret.as");
    let outside = ["../root-other/secret.as", "out.as", "out/secret.as", "sub/escape.as", secret.to_str().unwrap()];
    for name in outside.into_iter().chain(["absent.as", "../absent.as", "../root-other/../root/a.as"]) {
        let report = import(name).unwrap_err().render(weft::ErrorFormat::Rich);
        assert!(report.contains("no such file in the folder for imports") && !report.contains("password"), "{report}");
    }
}
