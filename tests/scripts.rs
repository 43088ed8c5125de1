//! Runs every script under `tests/scripts`, and every example in the documentation, through the `weft` command in
//! each of its [`MODES`]. A script says what it should do in its own line comments:
//!
//! | Comment | Meaning |
//! |---|---|
//! | `expect: TEXT` | The next line of output. |
//! | `expect runtime error: MESSAGE` | The run fails on this line, with status 70. |
//! | `expect error: TEXT` | A compile error on this line contains the text, and the status is 65. |
//! | `expect exit: N` | The status. |
//! | `input: TEXT` | The next line of standard input. |
//! | `no stress` | The script is too heavy to collect at every allocation. |
//!
//! A file whose name starts with `_` is only there to be imported. Each run has a process of its own, so that a crash
//! names its script, and an empty working directory. If `WEFT_RUNNER` names an emulator, that starts the command.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::sync::Arc;

use libtest_mimic::{Arguments, Failed, Trial};
use serde_json::Value;
use weft::Language;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// The name and flags of each way to run a script.
const MODES: [(&str, &[&str]); 4] =
    [("reference", &["--engine", "reference"]), ("vm", &[]), ("O0", &["-O0"]), ("stress", &["--gc-stress"])];

fn main() {
    let mut trials = Vec::new();
    for script in script_files().chain(examples()).map(Arc::new) {
        for (mode, flags) in MODES {
            if mode != "stress" || script.comments("no stress").next().is_none() {
                let script = Arc::clone(&script);
                trials.push(Trial::test(format!("{} [{mode}]", script.name), move || script.check(flags)));
            }
        }
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit()
}

fn script_files() -> impl Iterator<Item = Script> {
    files_under(&Path::new(ROOT).join("tests/scripts")).into_iter().filter_map(|path| {
        let language = Language::from_path(&path)?;
        let is_test = !path.file_name()?.to_string_lossy().starts_with('_');
        is_test.then(|| Script { name: name_of(&path), language, text: text_of(&path), path: Some(path) })
    })
}

/// The fenced blocks of the documentation that are tagged with the name of a language.
fn examples() -> Vec<Script> {
    let mut pages = files_under(&Path::new(ROOT).join("docs"));
    pages.push(Path::new(ROOT).join("README.md"));
    let mut scripts = Vec::new();
    for page in pages.iter().filter(|page| page.exists() && page.extension().is_some_and(|it| it == "md")) {
        let markdown = text_of(page);
        let mut lines = markdown.lines().zip(1..);
        while let Some((tag, number)) = lines.find_map(|(line, n)| Some((line.trim().strip_prefix("```")?, n))) {
            let block = lines.by_ref().map(|(line, _)| line).take_while(|line| line.trim() != "```");
            let text = block.flat_map(|line| [line, "\n"]).collect();
            if let Ok(language) = tag.parse() {
                scripts.push(Script { name: format!("{}:{number}", name_of(page)), language, text, path: None });
            }
        }
    }
    scripts
}

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> = fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths.into_iter().flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] }).collect()
}

fn name_of(path: &Path) -> String {
    path.strip_prefix(ROOT).unwrap().display().to_string()
}

fn text_of(path: &Path) -> String {
    String::from_utf8_lossy(&fs::read(path).unwrap()).into_owned()
}

struct Script {
    name: String,
    language: Language,
    text: String,
    /// Where it is, unless it is an example inside a page.
    path: Option<PathBuf>,
}

impl Script {
    /// The line number and the rest of each comment that starts with `label`.
    fn comments(&self, label: &str) -> impl Iterator<Item = (u64, &str)> {
        let marker = format!("{} {label}", self.language.line_comment());
        self.text.lines().zip(1..).filter_map(move |(line, number)| {
            let (_, rest) = line.split_once(&marker)?;
            Some((number, rest.strip_prefix(' ').unwrap_or(rest)))
        })
    }

    fn check(&self, flags: &[&str]) -> Result<(), Failed> {
        if self.comments("expect").next().is_none() {
            return Err("it expects nothing; for an empty run, say `expect exit: 0`".into());
        }
        let folder = tempfile::tempdir()?;
        let path = self.path.clone().unwrap_or(folder.path().join("example").with_extension(self.language.extension()));
        if self.path.is_none() {
            fs::write(&path, &self.text)?;
        }
        let input = folder.path().join("input");
        fs::write(&input, self.comments("input:").flat_map(|(_, line)| [line, "\n"]).collect::<String>())?;
        let mut words = std::env::var("WEFT_RUNNER").into_iter().chain([env!("CARGO_BIN_EXE_weft").into()]);
        let output = Command::new(words.next().unwrap())
            .args(words)
            .args(["run", "--error-format", "json", "--timeout", "120"])
            .args(flags)
            .arg(&path)
            .current_dir(&folder)
            .stdin(File::open(input)?)
            .output()?;
        self.judge(&output, &path.display().to_string()).map_err(|problem| {
            format!("{problem}\nstandard error:\n{}", String::from_utf8_lossy(&output.stderr)).into()
        })
    }

    fn judge(&self, output: &Output, file: &str) -> Result<(), String> {
        let stderr = String::from_utf8_lossy(&output.stderr);
        let errors: Vec<Value> =
            stderr.lines().filter_map(|line| serde_json::from_str(line).ok()).filter(Value::is_object).collect();
        let (compile, runtime): (Vec<_>, Vec<_>) = errors.iter().partition(|error| error["kind"] == "compile");
        self.judge_compile_errors(&compile, file)?;
        self.judge_runtime_error(runtime.first().copied(), file)?;
        self.judge_output(&String::from_utf8_lossy(&output.stdout))?;

        let status = match self.comments("expect exit:").next() {
            Some((_, status)) => status.parse().map_err(|_| format!("{status:?} is not a status"))?,
            None if !compile.is_empty() => 65,
            None if !runtime.is_empty() => 70,
            None => 0,
        };
        if output.status.code() == Some(status) {
            Ok(())
        } else {
            Err(format!("expected status {status}, got {}", output.status))
        }
    }

    /// Each error must be expected, and each expectation met. An error in an imported file matches on any line.
    fn judge_compile_errors(&self, errors: &[&Value], file: &str) -> Result<(), String> {
        let meets = |error: &Value, (line, text): (u64, &str)| {
            let says = |part: &Value| part.as_str().is_some_and(|part| part.contains(text));
            (error["line"] == line || error["file"] != file)
                && [&error["message"], &error["help"], &error["related"]["message"]].into_iter().any(says)
        };
        let expected = || self.comments("expect error:");
        if let Some((line, text)) = expected().find(|it| !errors.iter().any(|error| meets(error, *it))) {
            return Err(format!("line {line}: expected a compile error with {text:?}"));
        }
        match errors.iter().find(|error| !expected().any(|it| meets(error, it))) {
            Some(error) => Err(format!("line {}: unexpected compile error {}", error["line"], error["message"])),
            None => Ok(()),
        }
    }

    /// The line that counts is that of the innermost call in the script itself.
    fn judge_runtime_error(&self, error: Option<&Value>, file: &str) -> Result<(), String> {
        let got = error.map(|error| {
            let call = error["trace"].as_array().into_iter().flatten().find(|call| call["file"] == file);
            (call.and_then(|call| call["line"].as_u64()).unwrap_or(0), error["message"].as_str().unwrap_or(""))
        });
        let expected = self.comments("expect runtime error:").next();
        if got == expected { Ok(()) } else { Err(format!("expected run-time error {expected:?}, got {got:?}")) }
    }

    fn judge_output(&self, stdout: &str) -> Result<(), String> {
        let mut lines = stdout.lines();
        for (number, expected) in self.comments("expect:") {
            let got = lines.next();
            if got != Some(expected) {
                return Err(format!("line {number}: expected output {expected:?}, got {got:?}"));
            }
        }
        lines.next().map_or(Ok(()), |extra| Err(format!("unexpected output {extra:?}")))
    }
}
