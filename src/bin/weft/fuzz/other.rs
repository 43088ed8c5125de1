//! Someone else's implementation as the subject: a command that is started for each program.

use std::fs::File;
use std::io::{self, Read};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use tempfile::TempDir;
use weft::fuzz::{Expectation, MAX_OUTPUT_BYTES, Mismatch, Program};
use weft::{Error, ErrorKind};

use super::subject::{Cause, Finding, Subject, Symptom, Verdict, gist};

/// The value of `--against`.
#[derive(Clone)]
pub struct CommandLine {
    pub text: String,
    words: Vec<String>,
}

/// Splits a command into words as a shell would.
pub fn parse_command(text: &str) -> Result<CommandLine, &'static str> {
    match shlex::split(text) {
        Some(words) if words.is_empty() => Err("the command is empty"),
        Some(words) => Ok(CommandLine { text: text.into(), words }),
        None => Err("a quote is not closed"),
    }
}

pub struct Other {
    command: CommandLine,
    scratch: TempDir,
}

impl Other {
    pub fn new(command: CommandLine, scratch: TempDir) -> Self {
        Self { command, scratch }
    }

    fn start(&self, program: &Program, errors: File) -> weft::Result<Child> {
        let path = program.save(self.scratch.path())?;
        let (name, arguments) = (&self.command.words[0], &self.command.words[1..]);
        let mut command = Command::new(name);
        command.args(arguments).arg(path).stdin(Stdio::null()).stdout(Stdio::piped()).stderr(errors);
        command
            .spawn()
            .map_err(|error| Error::new(ErrorKind::Io(error.kind()), format!("Cannot run '{name}': {error}.")))
    }
}

impl Subject for Other {
    fn test(&mut self, program: &Program, timeout: Duration) -> weft::Result<Verdict> {
        let expectation = match Expectation::of(program, self.scratch.path()) {
            Ok(Some(expectation)) => expectation,
            Ok(None) => return Ok(Verdict::SetAside),
            Err(error) => return Ok(Verdict::Found(Finding::refusal(&error))),
        };
        let (errors, culprit) = (self.scratch.path().join("stderr"), format!("'{}'", self.command.text));
        let mut child = self.start(program, File::create(&errors)?)?;
        let run = finish(&mut child, timeout);
        // Either fails only if it has gone already.
        let _ = child.kill();
        let _ = child.wait();
        let own_error = expectation.error.as_deref().map(gist);
        let difference = |detail: &str| Finding::new(Symptom::Difference, &culprit, detail.into());
        let finding = match run? {
            Run::Hung => Finding::hang(&culprit, timeout).with_errors(&errors, false),
            Run::Flooded => Finding::new(Symptom::Hang, &culprit, "it prints without end".into()),
            Run::Ended(status, _) if status.code().is_none() => {
                Finding::crash(&culprit, status).with_errors(&errors, true)
            }
            Run::Ended(status, output) => match expectation.mismatch(&output, status.success()) {
                None => return Ok(if own_error.is_some() { Verdict::Failed } else { Verdict::Finished }),
                Some(Mismatch::Failed) => difference("it failed, where it should go on").with_errors(&errors, true),
                Some(Mismatch::Succeeded) => {
                    let error = expectation.error.unwrap_or_default();
                    let detail = format!("it ended with status 0, where it should fail\n  expected: {error}");
                    let cause = Cause::Message(format!("missed: {}", gist(&error)));
                    Finding { cause, ..difference(&detail) }.with_errors(&errors, false)
                }
                Some(Mismatch::Notation(detail)) => {
                    Finding { cause: Cause::Kind("notation".into()), ..difference(&detail) }
                }
                Some(Mismatch::Output(detail)) => {
                    Finding { cause: Cause::Value, ..difference(&detail) }.with_errors(&errors, false)
                }
            },
        };
        Ok(Verdict::Found(Finding { own_error, ..finding }))
    }
}

enum Run {
    Ended(ExitStatus, String),
    Flooded,
    Hung,
}

/// Gathers a process's output and status, within a time.
fn finish(child: &mut Child, timeout: Duration) -> io::Result<Run> {
    let started = Instant::now();
    let mut stream = child.stdout.take().expect("it is piped").take(MAX_OUTPUT_BYTES as u64 + 1);
    let (sender, receiver) = mpsc::channel();
    std::thread::Builder::new().spawn(move || {
        let mut output = Vec::new();
        sender.send(stream.read_to_end(&mut output).map(|_| output))
    })?;
    let Some(output) = receiver.recv_timeout(timeout).ok().transpose()? else { return Ok(Run::Hung) };
    if output.len() > MAX_OUTPUT_BYTES {
        return Ok(Run::Flooded);
    }
    // Its output has closed, so it is as good as gone.
    while started.elapsed() < timeout {
        if let Some(status) = child.try_wait()? {
            return Ok(Run::Ended(status, String::from_utf8_lossy(&output).into()));
        }
        std::thread::sleep(Duration::from_micros(100));
    }
    Ok(Run::Hung)
}
