//! What is to be timed: each case's programs, written out as files, and the commands that run them.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use super::peer::Peer;
use super::process::{Invocation, Output};
use super::report::{Kind, Subject, WEFT};
use super::startup;
use super::suite::{Size, Workload};

/// One program, and all that run it or a twin of it.
pub struct Case {
    pub subject: Subject,
    /// What each must print. If it is unknown, Weft's first run decides.
    pub expected: Option<Output>,
    /// Weft is the first.
    pub entrants: Vec<Entrant>,
    /// How many rounds it gets for each that is asked for.
    pub repeat: u32,
}

impl Case {
    /// A line with its name and its entrants.
    pub fn describe(&self) -> String {
        let names: Vec<_> = self.entrants.iter().map(|entrant| &*entrant.name).collect();
        format!("{:31} {}\n", self.subject.name, names.join(", "))
    }

    /// Whether the peer has a program to run here.
    pub fn includes(&self, peer: &Peer) -> bool {
        self.entrants.iter().any(|entrant| entrant.name == peer.about.name)
    }
}

/// One interpreter's part in a case.
pub struct Entrant {
    pub name: String,
    pub prepare: Option<Invocation>,
    pub command: Invocation,
}

/// Makes the cases for some peers.
pub struct Planner<'a> {
    pub peers: &'a [Peer],
    /// Where the programs are written.
    pub folder: &'a Path,
    pub size: Size,
    pub filters: &'a [String],
}

const EMPTY: &str = "start/empty.as";
const LARGE: &str = "start/large.as";

impl Planner<'_> {
    /// The workloads and start-up scripts that pass the filters.
    pub fn suite(&self) -> io::Result<Vec<Case>> {
        let mut cases = Vec::new();
        for workload in Workload::all().iter().filter(|workload| self.wants(&workload.program)) {
            let setting = workload.setting(self.size);
            let subject = Subject { name: workload.program.clone(), kind: Kind::Workload, size: Some(setting.size) };
            cases.push(self.case(subject, &setting.output, |extension, path| {
                workload.text(extension, self.size).map(|text| fs::write(path, text))
            })?);
        }
        if self.wants(EMPTY) {
            let subject = Subject { name: EMPTY.into(), kind: Kind::Start, size: None };
            let write =
                |extension: &str, path: &Path| matches!(extension, "as" | "lua" | "py").then(|| fs::write(path, ""));
            // A run takes about a millisecond, so it needs many more of them.
            cases.push(Case { repeat: if self.size == Size::Test { 1 } else { 20 }, ..self.case(subject, "", write)? });
        }
        if self.wants(LARGE) {
            let lines = if self.size == Size::Test { 1000 } else { 100_000 };
            let subject = Subject { name: LARGE.into(), kind: Kind::Start, size: Some(lines) };
            cases.push(self.case(subject, startup::LARGE_OUTPUT, |extension, path| {
                matches!(extension, "as" | "lua").then(|| {
                    let mut file = BufWriter::new(File::create(path)?);
                    startup::write_large(&mut file, lines, extension == "lua")?;
                    file.flush()
                })
            })?);
        }
        Ok(cases)
    }

    /// The user's own script, beside peers that are given its path and whole commands that are not.
    pub fn script(&self, path: &Path, args: &[OsString]) -> io::Result<Case> {
        let mut entrants = vec![weft(path)?];
        entrants[0].command.args.extend_from_slice(args);
        entrants.extend(self.peers.iter().map(|peer| {
            let mut command = peer.command.clone();
            if !peer.extensions.is_empty() {
                command = command.with([path]).with(args);
            }
            Entrant { name: peer.about.name.clone(), prepare: None, command }
        }));
        let subject = Subject { name: path.display().to_string(), kind: Kind::Script, size: None };
        Ok(Case { subject, expected: None, entrants, repeat: 1 })
    }

    fn wants(&self, name: &str) -> bool {
        self.filters.is_empty() || self.filters.iter().any(|filter| name.contains(filter))
    }

    /// `write` saves the version with an extension at a path, or gives `None` if there is no such version.
    fn case(
        &self,
        subject: Subject,
        output: &str,
        write: impl Fn(&str, &Path) -> Option<io::Result<()>>,
    ) -> io::Result<Case> {
        // Each has a folder to itself, so that no program can be taken for a module that another imports.
        let folder = self.folder.join(&subject.name);
        fs::create_dir_all(&folder)?;
        let save = |extension: &str| {
            let path = folder.join(format!("main.{extension}"));
            write(extension, &path).map(|written| written.map(|()| path))
        };
        let own = subject.name.rsplit('.').next().and_then(save).ok_or(io::ErrorKind::NotFound)??;
        let mut entrants = vec![weft(&own)?];
        for peer in self.peers {
            if let Some(path) = peer.extensions.iter().find_map(|extension| save(extension)).transpose()? {
                entrants.push(Entrant {
                    name: peer.about.name.clone(),
                    prepare: peer.prepare.clone().map(|prepare| prepare.with([&path])),
                    command: peer.command.clone().with([&path]),
                });
            }
        }
        Ok(Case { subject, expected: Some(Output::read(output.as_bytes())?), entrants, repeat: 1 })
    }
}

/// This very binary, run as a user runs it.
fn weft(path: &Path) -> io::Result<Entrant> {
    let command = Invocation::new(std::env::current_exe()?).with([std::path::absolute(path)?]);
    Ok(Entrant { name: WEFT.into(), prepare: None, command })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_file_stands_at_its_full_size_and_has_its_twins() {
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/workloads");
        for workload in Workload::all() {
            let twins: &[&str] = match workload.extension() {
                // These time a built-in operation against LuaJIT's.
                _ if workload.program.starts_with("cliffs/") => &["lua"],
                _ if workload.program.starts_with("library/") => &["py"],
                _ if workload.program.starts_with("parallel/") => &[],
                "as" | "lox" => &["lua", "py"],
                "scm" => &[],
                _ => &["lua"],
            };
            for extension in twins.iter().chain([&workload.extension()]) {
                let text = workload.text(extension, Size::Full).unwrap();
                assert_ne!(workload.text(extension, Size::Test).unwrap(), text);
                if let Ok(saved) = fs::read_to_string(root.join(&workload.program).with_extension(extension)) {
                    assert_eq!(text, saved, "{} as .{extension}", workload.program);
                }
            }
        }
    }
}
