//! `weft repl`: reads a piece, runs it and shows its value, in a terminal or from a pipe.

mod completer;
mod help;
mod keyboard;
mod terminal;

use std::io::{self, IsTerminal};
use std::path::Path;

use weft::{Error, ErrorKind, Language, Limit, Result};

use crate::session::{Session, SessionFlags};
use crate::{Console, Outcome, script};
use terminal::Terminal;

/// Each command, what it takes, and what it does.
const COMMANDS: [(&str, &str, &str); 9] = [
    (":help", "[NAME]", "Show this list, or explain a built-in of A#"),
    (":quit", "", "Leave, as Ctrl-D does"),
    (":q", "", "The same"),
    (":ast", "", "Show each entry's tree, or stop showing it"),
    (":bytecode", "", "The same for its bytecode"),
    (":stats", "", "The same for its statistics"),
    (":globals", "", "Show the globals that are defined"),
    (":clear", "", "Forget all globals"),
    (":load", "FILE", "Run a file, and keep its globals"),
];

const ADVICE: &str = "An entry goes on while it is unfinished, or while its line ends in \\.
Ctrl-C drops the entry, or stops it if it is running. Tab completes names.\n";

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    pub flags: SessionFlags,
}

impl Args {
    pub fn execute(self, console: &Console) -> Outcome {
        if let Some(conflict) = self.flags.conflict() {
            return console.misuse(conflict);
        }
        let language = self.flags.compile.lang.unwrap_or_default();
        let terminal = io::stdin().is_terminal().then(|| Terminal::open(language, console)).transpose()?;
        let session = Session::new(console, self.flags, language, Vec::new())?;
        let mut repl = Repl { session, terminal, entry: String::new(), unfinished: None };
        let result = repl.read_eval_print();
        Ok(repl.session.finish(result))
    }
}

/// What came of asking for a line.
enum Typed {
    Line(String),
    /// Ctrl-C.
    Cancel,
    End,
}

struct Repl<'a> {
    session: Session<'a>,
    /// Without one, lines come from the input that scripts read too, and there is no prompt.
    terminal: Option<Terminal>,
    /// The lines so far of an entry that needs more.
    entry: String,
    /// What is wrong with `entry`, should no more come.
    unfinished: Option<Error>,
}

impl Repl<'_> {
    fn read_eval_print(&mut self) -> Result<()> {
        loop {
            let result = match self.ask()? {
                Typed::Line(line) if self.entry.is_empty() && matches!(line.trim(), ":quit" | ":q") => return Ok(()),
                Typed::Line(line) => self.answer(&line),
                Typed::Cancel => {
                    self.close_entry();
                    Ok(())
                }
                Typed::End if self.entry.is_empty() => return Ok(()),
                Typed::End => self.give_up(),
            };
            match result {
                Err(error) if self.is_ended_by(&error) => return Err(error),
                Err(error) => drop(self.session.console.report(&error)),
                Ok(()) => {}
            }
        }
    }

    /// Whether the script has asked to leave, a stream has failed, or Ctrl-C has come with nobody there to type more.
    fn is_ended_by(&self, error: &Error) -> bool {
        match error.kind() {
            ErrorKind::Exit(_) | ErrorKind::Io(_) => true,
            ErrorKind::Limit(Limit::Interrupt) => self.terminal.is_none(),
            _ => false,
        }
    }

    fn ask(&mut self) -> Result<Typed> {
        let runner = self.session.runner();
        runner.interrupt_handle().answer_ctrl_c();
        match &mut self.terminal {
            Some(terminal) => terminal.ask(runner, !self.entry.is_empty()),
            None => Ok(runner.read_line()?.map_or(Typed::End, Typed::Line)),
        }
    }

    fn answer(&mut self, line: &str) -> Result<()> {
        if self.entry.is_empty() && line.trim_start().starts_with(':') {
            self.entry += line;
            self.close_entry();
            return self.run_command(line.trim());
        }
        // Scheme spells a character `#\x`, and a backslash is a character.
        let continued = line.strip_suffix('\\').filter(|_| !line.ends_with("#\\\\"));
        self.entry += continued.unwrap_or(line);
        self.entry.push('\n');
        self.unfinished = None;
        if continued.is_some() { Ok(()) } else { self.try_entry() }
    }

    /// Runs the entry, unless it turns out to need more lines.
    fn try_entry(&mut self) -> Result<()> {
        if self.entry.trim().is_empty() {
            self.entry.clear();
            return Ok(());
        }
        let piece = match self.session.parse_piece(&self.entry) {
            Err(error) if error.is_unfinished() => {
                self.unfinished = Some(error);
                return Ok(());
            }
            Ok(_) if self.else_follows()? => return Ok(()),
            piece => piece,
        };
        self.close_entry();
        let value = self.with_terminal(|session| session.execute(piece?))?;
        value.map_or(Ok(()), |value| self.session.console.print(value + "\n"))
    }

    /// Whether the entry ends in an `if`, and the next line has already come and gives that its `else`.
    fn else_follows(&mut self) -> Result<bool> {
        if !self.entry.contains("if") || !self.session.stops_short(&format!("{}else", self.entry)) {
            return Ok(false);
        }
        let runner = self.session.runner();
        Ok(match &mut self.terminal {
            Some(terminal) => terminal.peek_line(runner)?.is_some_and(starts_with_else),
            None => starts_with_else(&runner.peek_line(keyboard::await_line)?),
        })
    }

    /// Deals with an entry that no more lines will follow.
    fn give_up(&mut self) -> Result<()> {
        let result = if self.unfinished.is_none() { self.try_entry() } else { Ok(()) };
        let result = self.unfinished.take().map_or(result, Err);
        self.close_entry();
        result
    }

    fn close_entry(&mut self) {
        if let Some(terminal) = &mut self.terminal {
            terminal.remember(self.entry.trim_end());
        }
        self.entry.clear();
        self.unfinished = None;
    }

    /// Runs a script, which has the terminal to itself meanwhile.
    fn with_terminal<T>(&mut self, run: impl FnOnce(&mut Session) -> Result<T>) -> Result<T> {
        let loan = self.terminal.is_some().then(|| keyboard::lend(self.session.runner()));
        let result = run(&mut self.session);
        if let Some(loan) = loan {
            loan.end(result.as_ref().is_err_and(|error| error.kind() == ErrorKind::Limit(Limit::Interrupt)));
        }
        result
    }

    fn run_command(&mut self, line: &str) -> Result<()> {
        let console = self.session.console;
        let (command, argument) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        match (command, argument.trim()) {
            (":help", "") => console.print(help()),
            (":help", topic) => {
                let is_documented =
                    matches!(self.session.flags.compile.lang.unwrap_or_default(), Language::ASharp | Language::Lox);
                let missing = || {
                    format!(
                        "There is no help on '{topic}'. Try a built-in of A#, a type such as list, or a module such as json.\n"
                    )
                };
                console.print(help::explain(topic).filter(|_| is_documented).unwrap_or_else(missing))
            }
            (":ast" | ":bytecode" | ":stats", "") => {
                let state = if self.session.flags.inspect.toggle(&command[1..]) { "on" } else { "off" };
                console.print(format!("{command} is {state}\n"))
            }
            (":globals", "") => {
                let globals = self.session.runner().globals()?;
                console.print(globals.iter().map(|(name, value)| format!("{name} = {value}\n")).collect::<String>())
            }
            (":clear", "") => self.session.clear(),
            (":load", file) if !file.is_empty() => match script::read(Path::new(file.trim_matches(['"', '\'']))) {
                Ok(input) => self.with_terminal(|session| session.run(input)),
                Err(error) => {
                    console.report(&error);
                    Ok(())
                }
            },
            _ => Err(Error::new(ErrorKind::Runtime, complaint(command))),
        }
    }
}

fn starts_with_else(line: &str) -> bool {
    line.trim_start().split(|char: char| !char.is_alphanumeric() && char != '_').next() == Some("else")
}

fn help() -> String {
    let lines = COMMANDS.map(|(name, argument, meaning)| format!("{:<14}{meaning}\n", format!("{name} {argument}")));
    format!("{}\n{ADVICE}", lines.concat())
}

fn complaint(command: &str) -> String {
    match COMMANDS.iter().find(|(name, ..)| *name == command) {
        Some((name, "", _)) => format!("{name} takes nothing after it."),
        Some((name, argument, _)) => format!("Usage: {name} {argument}"),
        None => format!("Unknown command '{command}'; :help lists the commands."),
    }
}
