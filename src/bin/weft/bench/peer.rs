//! The other interpreters: those that are looked for on the PATH, and those that the user names.

use std::time::Duration;

use clap::builder::PossibleValuesParser;
use weft::Language;

use super::process::{Invocation, Purpose};
use super::report::{Interpreter, WEFT};

/// An interpreter that can run some of the workloads.
#[derive(Clone)]
pub struct Peer {
    pub about: Interpreter,
    /// The extensions of the programs that it runs, the best first.
    pub extensions: Vec<String>,
    /// What to run once, untimed, before `command`. Both are given the program's path.
    pub prepare: Option<Invocation>,
    pub command: Invocation,
}

/// How to run a well-known interpreter at its best.
struct Known {
    /// What `--with` calls it.
    key: &'static str,
    name: &'static str,
    program: &'static str,
    args: &'static [&'static str],
    env: &'static [(&'static str, &'static str)],
    extensions: &'static [&'static str],
    jit: bool,
    /// The arguments, if any, that make it print its version.
    version: &'static [&'static str],
    /// The arguments, if any, that make it print its true path, where the PATH often holds a slow wrapper.
    locate: &'static [&'static str],
    /// The arguments, if any, that make it compile a program ahead of the runs.
    prepare: &'static [&'static str],
    how_to_get: &'static str,
}

const LUAJIT: Known = Known {
    name: "luajit -joff",
    args: &["-joff"],
    extensions: &["lua"],
    version: &["-v"],
    ..Known::plain("luajit", "apt install luajit, or brew install luajit")
};

/// The first of these that runs a workload is the one that charts and baselines compare with.
const KNOWN: [Known; 7] = [
    LUAJIT,
    Known {
        extensions: &["54.lua", "lua"],
        version: &["-v"],
        ..Known::plain("lua5.4", "apt install lua5.4, or brew install lua@5.4")
    },
    Known {
        name: "luau -O2",
        args: &["-O2"],
        extensions: &["lua"],
        ..Known::plain("luau", "brew install luau, or a release from github.com/luau-lang/luau")
    },
    Known {
        // Installed packages can add a lot to its start-up.
        args: &["-S"],
        extensions: &["py"],
        version: &["--version"],
        locate: &["-c", "import sys; print(sys.executable)"],
        ..Known::plain("python3", "apt install python3, or brew install python")
    },
    Known {
        extensions: &["lox"],
        ..Known::plain("clox", "run `make clox` in github.com/munificent/craftinginterpreters, and put it on the PATH")
    },
    Known {
        args: &["-c", r#"(load-compiled (string-append (cadr (command-line)) ".go"))"#],
        env: &[("GUILE_JIT_THRESHOLD", "-1")],
        extensions: &["scm"],
        version: &["--version"],
        prepare: &["-c", r#"(let ((f (cadr (command-line)))) (compile-file f #:output-file (string-append f ".go")))"#],
        ..Known::plain("guile", "apt install guile-3.0, or brew install guile")
    },
    Known { key: "luajit-jit", name: "luajit (JIT)", args: &[], jit: true, ..LUAJIT },
];

/// The parser for `--with`.
pub fn key_parser() -> PossibleValuesParser {
    PossibleValuesParser::new(KNOWN.iter().map(|known| known.key).chain(["none"]))
}

/// Looks for the well-known peers with these keys, or for all of them if there are no keys. Gives those found, and
/// a line about each of the others.
pub fn find(keys: &[String]) -> weft::Result<(Vec<Peer>, Vec<String>)> {
    let (mut found, mut missing) = (Vec::new(), Vec::new());
    for known in KNOWN.iter().filter(|known| keys.is_empty() || keys.iter().any(|key| key == known.key)) {
        match which::which(known.program) {
            Ok(path) => found.push(known.peer(Invocation { env: known.env, ..Invocation::new(path) })?),
            Err(_) => missing.push(format!("{} is not on the PATH: {}", known.name, known.how_to_get)),
        }
    }
    Ok((found, missing))
}

impl Known {
    const fn plain(name: &'static str, how_to_get: &'static str) -> Self {
        let none = &[];
        Self {
            key: name,
            name,
            program: name,
            args: none,
            env: &[],
            extensions: none,
            jit: false,
            version: none,
            locate: none,
            prepare: none,
            how_to_get,
        }
    }

    fn peer(&self, mut program: Invocation) -> weft::Result<Peer> {
        if let Some(path) = ask(&program, self.locate)?.and_then(|path| which::which(path).ok()) {
            program.program = path.into();
        }
        // Lua's interpreters follow the version with a copyright notice.
        let banner = ask(&program, self.version)?;
        let version = banner.as_deref().and_then(|line| line.split("Copyright").next());
        let version = version.map(|version| version.trim_end_matches([' ', '-']).to_owned());
        Ok(Peer {
            about: Interpreter { name: self.name.into(), version, jit: self.jit },
            extensions: self.extensions.iter().map(ToString::to_string).collect(),
            prepare: (!self.prepare.is_empty()).then(|| program.clone().with(self.prepare)),
            command: program.with(self.args),
        })
    }
}

/// The first line that a program prints when it is given these arguments, if there are any.
pub fn ask(program: &Invocation, args: &[&str]) -> weft::Result<Option<String>> {
    if args.is_empty() {
        return Ok(None);
    }
    let run = program.clone().with(args).run(Purpose::Time, Duration::from_secs(10))?;
    Ok(run.ok().and_then(|run| run.output.first_line()))
}

impl Peer {
    /// Parses `--peer [EXTENSIONS=]COMMAND`.
    pub fn parse(text: &str) -> Result<Self, String> {
        let is_list = |list: &str| list.chars().all(|c| c.is_ascii_lowercase() || c == ',');
        let (list, command) = text.split_once('=').filter(|(list, _)| is_list(list)).unwrap_or(("lox", text));
        let extensions: Vec<String> = list.split(',').map(Into::into).collect();
        let is_twin = |extension: &str| KNOWN.iter().any(|known| known.extensions.contains(&extension));
        if let Some(other) =
            extensions.iter().find(|e| !is_twin(e) && Language::from_path(format!("main.{e}")).is_none())
        {
            return Err(format!("'{other}' is not the extension of a workload, such as lox, as, lua, py or scm"));
        }
        Ok(Self { extensions, ..Self::command(command, r#" "$@""#)? })
    }

    /// Parses `--variant FLAGS`: this very binary with those flags, on all of Weft's programs.
    pub fn parse_variant(flags: &str) -> Result<Self, String> {
        let words = shlex::split(flags).ok_or("a quote is not closed")?;
        let binary = std::env::current_exe().map_err(|error| error.to_string())?;
        Ok(Self {
            about: Interpreter { name: format!("{WEFT} {flags}"), version: None, jit: false },
            extensions: ["as", "lox", "cvm", "decaf", "qz", "scm"].map(Into::into).into(),
            prepare: None,
            command: Invocation::new(binary).with(words),
        })
    }

    /// Parses `--against COMMAND`.
    pub fn parse_whole(text: &str) -> Result<Self, String> {
        Self::command(text, "")
    }

    /// A shell takes time to start, so only a command that needs one gets one; `shell_suffix` is then added to it.
    fn command(text: &str, shell_suffix: &str) -> Result<Self, String> {
        let words = shlex::split(text).ok_or("a quote is not closed")?;
        let (program, args) = words.split_first().ok_or("the command is empty")?;
        let command = if program.contains('=') || text.contains(|c| "|&;<>()$`*?[~\n".contains(c)) {
            Invocation::new("sh").with(["-c", &format!("{text}{shell_suffix}"), "sh"])
        } else {
            let path = which::which(program).map_err(|_| format!("there is no program called '{program}'"))?;
            Invocation::new(path).with(args)
        };
        let about = Interpreter { name: text.into(), version: None, jit: false };
        Ok(Self { about, extensions: Vec::new(), prepare: None, command })
    }
}
