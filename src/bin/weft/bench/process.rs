//! Runs one child process, and sees what it costs and prints.

use std::ffi::OsString;
use std::io::{self, Read};
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, getgid, kill_process_group};
use wait4::Wait4;
use weft::{Error, ErrorKind, Limit};

use super::report::{Cause, Failure};

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// Makes Ctrl-C end the current child and then the harness. Children have process groups of their own, so the
/// terminal does not signal them.
pub fn catch_interrupts() {
    // Without a handler, Ctrl-C still ends the harness.
    let _ = ctrlc::set_handler(|| INTERRUPTED.store(true, Ordering::Relaxed));
}

/// A program with its arguments and additions to the environment.
#[derive(Clone, Debug)]
pub struct Invocation {
    pub program: OsString,
    pub args: Vec<OsString>,
    pub env: &'static [(&'static str, &'static str)],
}

/// Which figure of a run is to be believed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Time,
    Memory,
}

/// A run that ended with status 0.
pub struct Run {
    pub wall: Duration,
    pub cpu: Duration,
    pub peak_bytes: u64,
    pub output: Output,
}

/// What a stream held, in constant space: the harness has to stay small whatever its children print.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Output {
    start: Vec<u8>,
    length: u64,
    checksum: u32,
}

impl Invocation {
    pub fn new(program: impl Into<OsString>) -> Self {
        Self { program: program.into(), args: Vec::new(), env: &[] }
    }

    /// The same with more arguments.
    pub fn with(mut self, args: impl IntoIterator<Item = impl Into<OsString>>) -> Self {
        self.args.extend(args.into_iter().map(Into::into));
        self
    }

    /// Runs it with no input. The outer error is an interrupt.
    pub fn run(&self, purpose: Purpose, timeout: Duration) -> weft::Result<Result<Run, Failure>> {
        let mut command = self.command(purpose);
        let started = Instant::now();
        let child = match command.spawn() {
            Ok(child) => child,
            Err(error) => return Ok(Err(Failure::new(Cause::Crash, format!("could not start: {error}")))),
        };
        let group = Pid::from_child(&child);
        let (sender, receiver) = mpsc::channel();
        thread::spawn(move || sender.send(finish(child, started)));
        while !INTERRUPTED.load(Ordering::Relaxed) && started.elapsed() < timeout {
            if let Ok(result) = receiver.recv_timeout(timeout.min(Duration::from_millis(100))) {
                return Ok(result?);
            }
        }
        // This fails only if the child has just ended by itself.
        let _ = kill_process_group(group, Signal::KILL);
        if INTERRUPTED.load(Ordering::Relaxed) {
            return Err(Error::new(ErrorKind::Limit(Limit::Interrupt), "Interrupted."));
        }
        Ok(Err(Failure::new(Cause::Timeout, format!("still running after {timeout:?}"))))
    }

    fn command(&self, purpose: Purpose) -> Command {
        let mut command = Command::new(&self.program);
        command.args(&self.args).envs(self.env.iter().copied()).process_group(0);
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        if purpose == Purpose::Memory {
            // A child's peak includes the memory that it had before `exec`. After `posix_spawn` that is the harness's
            // own peak; after `fork` only its few private pages. Naming a group makes `std` fork, which is slower.
            command.gid(getgid().as_raw());
        }
        command
    }
}

/// Drains a child's streams and waits for its end.
fn finish(mut child: std::process::Child, started: Instant) -> io::Result<Result<Run, Failure>> {
    let errors = child.stderr.take().map(|stream| thread::spawn(|| Output::read(stream)));
    let output = child.stdout.take().map(Output::read).transpose()?.unwrap_or_default();
    let wait4::ResUse { status, rusage } = child.wait4()?;
    let wall = started.elapsed();
    if status.success() {
        return Ok(Ok(Run { wall, cpu: rusage.utime + rusage.stime, peak_bytes: rusage.maxrss, output }));
    }
    let complaint = errors.and_then(|reader| reader.join().ok()?.ok()?.first_line());
    let detail = complaint.map_or(status.to_string(), |line| format!("{status}: {line}"));
    Ok(Err(Failure::new(Cause::Crash, detail)))
}

impl Output {
    const KEPT_BYTES: usize = 4096;
    const SHOWN_CHARACTERS: usize = 160;

    pub fn read(mut stream: impl Read) -> io::Result<Self> {
        let (mut output, mut hasher, mut buffer) = (Self::default(), crc32fast::Hasher::new(), [0; 1 << 14]);
        loop {
            let piece = match stream.read(&mut buffer) {
                Ok(0) => return Ok(Self { checksum: hasher.finalize(), ..output }),
                Ok(count) => &buffer[..count],
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                Err(error) => return Err(error),
            };
            hasher.update(piece);
            output.length += piece.len() as u64;
            output.start.extend(piece.iter().take(Self::KEPT_BYTES - output.start.len()));
        }
    }

    /// The first line that is not blank.
    pub fn first_line(&self) -> Option<String> {
        String::from_utf8_lossy(&self.start).lines().map(str::trim).find(|line| !line.is_empty()).map(Self::shorten)
    }

    /// Says where this first differs from what was expected, if it does.
    pub fn difference(&self, expected: &Self) -> Option<String> {
        if self == expected {
            return None;
        }
        let texts = [self, expected].map(|output| String::from_utf8_lossy(&output.start));
        let [mut actual, mut wanted] = texts.each_ref().map(|text| text.split_inclusive('\n'));
        let mut pairs = (1..).map(|number| (number, actual.next(), wanted.next()));
        let show = |line: Option<&str>| line.map_or("nothing".into(), |line| format!("{:?}", Self::shorten(line)));
        Some(match pairs.find(|(_, actual, wanted)| actual != wanted || actual.is_none()) {
            Some((_, None, None)) | None => format!("it differs after the first {} bytes", Self::KEPT_BYTES),
            Some((number, actual, wanted)) => format!("line {number} is {}, not {}", show(actual), show(wanted)),
        })
    }

    fn shorten(line: &str) -> String {
        line.chars().take(Self::SHOWN_CHARACTERS).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn difference(actual: &str, expected: &str) -> Option<String> {
        Output::read(actual.as_bytes()).unwrap().difference(&Output::read(expected.as_bytes()).unwrap())
    }

    #[test]
    fn a_difference_is_found_wherever_it_is() {
        let long = "line\n".repeat(10_000);
        assert_eq!(difference(&long, &long), None);
        assert_eq!(difference("1\n2\n", "1\n3\n").unwrap(), r#"line 2 is "2\n", not "3\n""#);
        assert_eq!(difference("", "1\n").unwrap(), r#"line 1 is nothing, not "1\n""#);
        let late = difference(&format!("{long}a"), &format!("{long}b"));
        assert_eq!(late.unwrap(), "it differs after the first 4096 bytes");
    }

    #[test]
    fn a_child_does_not_inherit_the_peak_of_the_harness() {
        const BALLAST: usize = 64 << 20;
        memmap2::MmapMut::map_anon(BALLAST).unwrap().fill(1);
        let run = Invocation::new("true").run(Purpose::Memory, Duration::MAX).unwrap().unwrap();
        assert!((1..BALLAST as u64).contains(&run.peak_bytes), "{}", run.peak_bytes);
    }
}
