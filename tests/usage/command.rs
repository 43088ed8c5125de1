use std::fs::{self, File};
use std::io::Read;
#[cfg(unix)]
use std::io::{BufRead, BufReader};
#[cfg(unix)]
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, Stdio};

use tempfile::TempDir;

const ENGINES: [&str; 2] = ["--engine=vm", "--engine=reference"];

/// An empty folder to run the command in.
pub struct Desk(TempDir);

#[derive(Debug)]
pub struct Ran {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Desk {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn with(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        fs::write(self.0.path().join(name), content).unwrap();
        self
    }

    pub fn command(&self, args: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_weft"));
        command.args(args).current_dir(&self.0).stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn feed(&self, args: &[&str], input: impl AsRef<[u8]>) -> Ran {
        let path = self.0.path().join("stdin");
        fs::write(&path, input).unwrap();
        Ran::of(self.command(args).stdin(File::open(path).unwrap()))
    }

    /// Runs it with so many KiB of address space.
    #[cfg(target_os = "linux")]
    pub fn run_within(&self, kib: u32, args: &[&str]) -> Ran {
        let mut shell = Command::new("sh");
        shell.args(["-c", &format!("ulimit -v {kib} && exec \"$@\""), "sh", env!("CARGO_BIN_EXE_weft")]).args(args);
        Ran::of(shell.current_dir(&self.0).env("RUST_BACKTRACE", "0"))
    }

    pub fn run(&self, args: &[&str]) -> Ran {
        self.feed(args, "")
    }
}

impl Ran {
    fn of(command: &mut Command) -> Self {
        let (output, text) = (command.output().unwrap(), |bytes| String::from_utf8(bytes).unwrap());
        Self { status: output.status.code().unwrap(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }

    #[track_caller]
    pub fn prints(&self, stdout: &str) -> &Self {
        assert_eq!((self.status, &*self.stdout), (0, stdout), "{}", self.stderr);
        self
    }

    #[track_caller]
    pub fn notes(&self, parts: &[&str]) -> &Self {
        for part in parts {
            assert!(self.stderr.contains(part), "no {part:?} in:\n{}", self.stderr);
        }
        self
    }

    #[track_caller]
    fn fails(&self, status: i32, message: &str) -> &Self {
        assert_eq!(self.status, status, "{self:?}");
        self.notes(&[message])
    }
}

fn weft(args: &[&str]) -> Ran {
    Desk::new().run(args)
}

#[test]
fn a_program_comes_from_a_file_a_flag_or_standard_input() {
    let desk = Desk::new().with("a.as", "print args();").with("b.txt", "(+ 1 2)");
    desk.run(&["a.as", "--stats", "run"]).prints("[\"--stats\", \"run\"]\n");
    desk.run(&["run", "a.as", "--gc-stress", "-x", "-O0"]).prints("[\"-x\", \"-O0\"]\n");
    desk.run(&["-e", "print args();", "x"]).prints("[\"x\"]\n");
    desk.feed(&["-", "x"], "print args();").prints("[\"x\"]\n");
    desk.run(&["--lang", "scheme", "b.txt"]).prints("3\n");
    desk.run(&["--lang", "scheme", "run", "b.txt"]).prints("3\n");
}

#[test]
fn each_kind_of_failure_has_its_status() {
    weft(&["--nonsense"]).fails(64, "--nonsense");
    weft(&["run"]).fails(64, "FILE");
    weft(&["--lang", "lua", "-e", ""]).fails(64, "asharp");
    weft(&["--max-heap", "lots", "-e", ""]).fails(64, "64M");
    weft(&["--engine", "reference", "--trace", "-e", ""]).fails(64, "--trace");
    weft(&["-e", "print 1 +;"]).fails(65, "Expect expression.");
    weft(&["-e", "nil();"]).fails(70, "Can only call");
    weft(&["absent.as"]).fails(74, "'absent.as': no such file");
    weft(&["."]).fails(74, "directory");
    Desk::new().with("a.as", b"\x7fELF\x02\x01\x01\0\0\0\0\0").run(&["a.as"]).fails(65, "binary file");
    let exit = weft(&["-e", "write(1); exit(9);"]);
    assert_eq!((exit.status, &*exit.stdout, &*exit.stderr), (9, "1", ""));
}

#[test]
fn each_limit_names_itself() {
    for engine in ENGINES {
        weft(&[engine, "--timeout", "0.01", "-e", "for (;;) {}"]).fails(70, "timeout");
        weft(&[engine, "--max-steps", "100", "-e", "for (;;) {}"]).fails(70, "max-steps");
        weft(&[engine, "--max-heap", "1M", "-e", "var x; for (;;) x = [x];"]).fails(70, "max-heap");
        weft(&[engine, "--max-stack", "256K", "-e", "fun f() { f(); } f();"])
            .fails(70, "max-stack")
            .notes(&["more calls"]);
    }
}

#[test]
fn errors_come_in_three_formats() {
    let desk = Desk::new().with("a.lox", "fun f() {\n  return -\"x\";\n}\nf();\n");
    let report = |format| desk.run(&["--error-format", format, "a.lox"]).stderr;
    assert_eq!(report("short"), "Operand must be a number.\n[line 2] in f()\n[line 4] in script\n");
    assert_eq!(
        report("rich"),
        "error: Operand must be a number.
 --> a.lox:2:10
  |
2 |   return -\"x\";
  |          ^
  = help: found string
stack trace, innermost call first:
  in f() at a.lox:2
  in script at a.lox:4
"
    );
    let json: serde_json::Value = serde_json::from_str(&report("json")).unwrap();
    assert_eq!((&json["file"], &json["line"], &json["column"]), (&"a.lox".into(), &2.into(), &10.into()));
}

#[test]
fn output_and_errors_keep_their_order() {
    let desk = Desk::new();
    for engine in ENGINES {
        let (mut reader, writer) = std::io::pipe().unwrap();
        let script = "print 1; print_error(2); print 3; nil();";
        let args = [engine, "--error-format=short", "-e", script];
        desk.command(&args).stdout(writer.try_clone().unwrap()).stderr(writer).status().unwrap();
        let mut both = String::new();
        reader.read_to_string(&mut both).unwrap();
        assert!(both.starts_with("1\n2\n3\nCan only call"), "{both}");
    }
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let desk = Desk::new();
    let mut child = desk.command(&["-e", "for (;;) try { print 1; } catch (e) {}"]).spawn().unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), vec![]));
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_reported() {
    let full = File::options().write(true).open("/dev/full").unwrap();
    assert_eq!(Desk::new().command(&["-e", "print 1;"]).stdout(full).output().unwrap().status.code(), Some(74));
    for entry in ["1", "print 1;", ":help"] {
        let desk = Desk::new().with("entries", format!("{entry}\nexit(3)\n"));
        let (entries, full) = (File::open(desk.0.path().join("entries")).unwrap(), File::create("/dev/full").unwrap());
        assert_eq!(desk.command(&["repl"]).stdin(entries).stdout(full).output().unwrap().status.code(), Some(74));
    }
}

#[test]
fn compiling_makes_a_missing_folder() {
    let desk = Desk::new().with("a.as", "print 1;");
    desk.run(&["compile", "a.as", "-o", "out/deep/a.wbc"]).prints("");
    desk.run(&["out/deep/a.wbc"]).prints("1\n");
}

#[test]
fn a_script_may_choose_the_status_of_ctrl_c() {
    assert_eq!(Desk::new().run(&["-e", "exit(130);"]).status, 130);
}

#[cfg(unix)]
#[test]
fn ctrl_c_stops_a_loop_or_a_wait_for_input() {
    use nix::sys::signal::{Signal, kill};
    let desk = Desk::new();
    for script in ["print_error(0); for (;;) {}", "print_error(0); input(\"\");"] {
        let mut child = desk.command(&["-e", script]).stdin(Stdio::piped()).spawn().unwrap();
        let (_open, mut stderr) = (child.stdin.take(), BufReader::new(child.stderr.take().unwrap()).lines());
        stderr.next();
        kill(nix::unistd::Pid::from_raw(child.id() as i32), Signal::SIGINT).unwrap();
        assert_eq!(stderr.next().unwrap().unwrap(), "error: Interrupted.");
        assert_eq!(child.wait().unwrap().signal(), Some(Signal::SIGINT as i32));
    }
}

#[cfg(unix)]
#[test]
fn a_later_ctrl_c_ends_a_script_that_is_blocked_in_a_write() {
    use nix::sys::signal::{Signal, kill};
    let script = "var text = \"x\"; while (len(text) < 1e6) text += text; print text;";
    let mut child = Desk::new().command(&["-e", script]).spawn().unwrap();
    std::io::Read::read_exact(child.stdout.as_mut().unwrap(), &mut [0]).unwrap();
    while child.try_wait().unwrap().is_none() {
        kill(nix::unistd::Pid::from_raw(child.id() as i32), Signal::SIGINT).unwrap();
        std::thread::sleep(std::time::Duration::from_millis(100));
    }
    assert_eq!(child.wait().unwrap().signal(), Some(Signal::SIGINT as i32));
}

#[test]
fn files_as_people_save_them_give_the_same_result() {
    for (extension, clean) in [
        ("as", "// note\nprint \"café\";\n"),
        ("lox", "// note\nprint \"café\";\n"),
        ("cvm", "# note\nprint (\"café\")\n"),
        ("decaf", "// note\nfn main() { print \"café\"; return 0; }\n"),
        ("qz", "// note\nprint \"café\";\n"),
        ("scm", "; note\n(display \"café\") (newline)\n"),
    ] {
        let saved: [Vec<u8>; 7] = [
            format!("\u{feff}{}", clean.replace('\n', "\r\n")).into(),
            clean.replace('\n', "\r").into(),
            clean.trim_end().into(),
            format!("#!/usr/bin/env weft\n{clean}").into(),
            clean.replace(' ', "\u{a0}").into(),
            format!("\u{feff}{clean}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
            clean.chars().map(|latin| latin as u8).collect(),
        ];
        let name = format!("mon café.{}", extension.to_uppercase());
        for bytes in saved {
            Desk::new().with(&name, bytes).run(&[&name]).prints("café\n");
        }
    }
}

#[test]
fn check_reports_every_error_of_every_file_and_runs_nothing() {
    let desk = Desk::new().with("good.as", "print 1;").with("a.as", "print +;\nvar;").with("b.scm", "(f");
    desk.run(&["check", "good.as"]).prints("");
    let ran = desk.run(&["check", "--error-format", "json", "a.as", "good.as", "b.scm"]);
    let place = |line| serde_json::from_str(line).map(|it: serde_json::Value| format!("{}:{}", it["file"], it["line"]));
    let places: Vec<String> = ran.stderr.lines().flat_map(place).collect();
    assert_eq!((ran.status, places.join(" ")), (65, r#""a.as":1 "a.as":2 "b.scm":1"#.into()));
    desk.run(&["check", "absent.as", "a.as"]).fails(74, "a.as:2");
}

#[test]
fn inspection_goes_to_standard_error() {
    let desk = Desk::new().with("a.as", "fun square(n) { return n * n; }\nprint square(7);");
    desk.run(&["--ast", "a.as"]).prints("49\n").notes(&["square"]);
    desk.run(&["--bytecode", "a.as"]).prints("49\n").notes(&["square", "return"]);
    desk.run(&["--trace", "a.as"]).prints("49\n").notes(&["square", "49"]);
    let figures =
        ["compile time", "run time", "instructions", "calls", "peak stack", "allocated", "collections", "pause"];
    desk.run(&["--stats", "a.as"]).prints("49\n").notes(&figures);
}

#[test]
fn a_profile_names_the_hot_function_and_keeps_its_name_as_text() {
    let desk = Desk::new().with("a.scm", "(define (<b>&amp n) (<b>&amp (+ n 1)))\n(<b>&amp 0)");
    desk.run(&["--profile", "out.svg", "--timeout", "0.3", "a.scm"])
        .fails(70, "timeout")
        .notes(&["<b>&amp", "a.scm:1"]);
    let svg = fs::read_to_string(desk.0.path().join("out.svg")).unwrap();
    assert!(svg.contains("&lt;b&gt;&amp;amp") && !svg.contains("<b>"));
    desk.run(&["--profile", "short.svg", "-e", "print 1;"]).prints("1\n");
    desk.run(&["--profile", "absent/out.svg", "-e", "print 1;"]).fails(74, "absent/out.svg");
}

#[test]
fn help_has_examples_and_completions_know_the_flags() {
    assert!(weft(&["--help"]).stdout.contains("Examples:"));
    weft(&["--version"]).prints(concat!("weft ", env!("CARGO_PKG_VERSION"), "\n"));
    for shell in ["bash", "zsh", "fish"] {
        assert!(weft(&["completions", shell]).stdout.contains("max-heap"));
    }
}
