//! The line editor, with its prompts and history.

use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{
    Cmd, CompletionType, ConditionalEventHandler, Config, Editor, Event, EventContext, EventHandler, RepeatCount,
};
use weft::tools::Runner;
use weft::{Error, ErrorKind, Language, Result};

use super::Typed;
use super::completer::Names;
use super::keyboard::await_line;
use crate::Console;

const HISTORY_ENTRIES: usize = 1000;

pub struct Terminal {
    editor: Editor<Names, FileHistory>,
    language: Language,
    history: Option<PathBuf>,
    /// What has been peeked at, and not yet asked for.
    ahead: Option<Typed>,
    non_blocking: NonBlocking,
}

impl Terminal {
    /// Greets the user, and loads what they typed in earlier sessions in this language.
    pub fn open(language: Language, console: &Console) -> Result<Self> {
        let config = Config::builder().completion_type(CompletionType::List).max_history_size(HISTORY_ENTRIES);
        let mut editor = config.and_then(|config| Editor::with_config(config.build())).map_err(editor_error)?;
        editor.set_helper(Some(Names::new(language)));
        let non_blocking = NonBlocking::default();
        editor.bind_sequence(Event::Any, EventHandler::Conditional(Box::new(non_blocking.clone())));
        let history = history_file(language);
        if let Some(file) = &history {
            // There is none the first time.
            let _ = editor.load_history(file);
        }
        let (version, title) = (env!("CARGO_PKG_VERSION"), language.title());
        console
            .print(format!("Weft {version}, running {title}. Type :help for help, and :quit or Ctrl-D to leave.\n"))?;
        Ok(Self { editor, language, history, ahead: None, non_blocking })
    }

    /// Prompts for the first line of an entry, or for a further one.
    pub fn ask(&mut self, runner: &mut dyn Runner, continued: bool) -> Result<Typed> {
        self.ahead.take().map_or_else(|| self.edit(runner, continued), Ok)
    }

    /// The next line if it has begun to arrive, as in a paste. [`Terminal::ask`] will give it again.
    pub fn peek_line(&mut self, runner: &mut dyn Runner) -> Result<Option<&str>> {
        if self.ahead.is_none() {
            self.ahead =
                if cfg!(unix) && await_line() { Some(self.edit(runner, true)?) } else { self.edit_buffered(runner)? };
        }
        Ok(if let Some(Typed::Line(line)) = &self.ahead { Some(line) } else { None })
    }

    /// The editor reads ahead, and does not tell. The only way to find out is to ask it for a line without waiting.
    fn edit_buffered(&mut self, runner: &mut dyn Runner) -> Result<Option<Typed>> {
        // It takes only one line at a time from these.
        let is_plain = std::env::var("TERM").is_ok_and(|name| ["dumb", "cons25", "emacs"].contains(&&*name));
        if is_plain || !self.non_blocking.set(true) {
            return Ok(None);
        }
        let typed = self.edit(runner, true);
        self.non_blocking.set(false);
        match typed {
            Err(error) if error.kind() == ErrorKind::Io(io::ErrorKind::WouldBlock) => {
                const ERASE_LINE_ABOVE: &[u8] = b"\x1b[A\x1b[2K";
                io::stdout().write_all(ERASE_LINE_ABOVE)?;
                io::stdout().flush()?;
                Ok(None)
            }
            typed => typed.map(Some),
        }
    }

    fn edit(&mut self, runner: &mut dyn Runner, continued: bool) -> Result<Typed> {
        let title = self.language.title();
        let prompt =
            if continued { format!("{:.>width$} ", "", width = title.len() + 1) } else { format!("{title}> ") };
        if let Some(names) = self.editor.helper_mut() {
            (names.globals, names.members) = (runner.global_names(), runner.member_paths());
        }
        match self.editor.readline(&prompt) {
            Ok(line) => Ok(Typed::Line(line)),
            Err(ReadlineError::Interrupted) => Ok(Typed::Cancel),
            Err(ReadlineError::Eof) => Ok(Typed::End),
            Err(error) => Err(editor_error(error)),
        }
    }

    /// Adds a whole entry to the history. A history that cannot be saved is not worth interrupting the user for.
    pub fn remember(&mut self, entry: &str) {
        if let Some(names) = self.editor.helper_mut() {
            names.learn(entry);
        }
        if let (Ok(true), Some(file)) = (self.editor.add_history_entry(entry), &self.history) {
            let _ = file.parent().map(std::fs::create_dir_all);
            let _ = self.editor.append_history(file);
        }
    }
}

/// Whether a read of the keyboard fails at once if no key is there. The first key ends that, so that a line which has
/// begun is read to its end.
#[derive(Clone, Default)]
struct NonBlocking(Arc<AtomicBool>);

impl NonBlocking {
    /// Turns it on or off, and says whether that worked.
    fn set(&self, on: bool) -> bool {
        self.0.swap(on, Ordering::Relaxed) == on || set_nonblocking(on)
    }
}

impl ConditionalEventHandler for NonBlocking {
    fn handle(&self, _: &Event, _: RepeatCount, _: bool, _: &EventContext<'_>) -> Option<Cmd> {
        self.set(false);
        None
    }
}

#[cfg(unix)]
fn set_nonblocking(on: bool) -> bool {
    rustix::io::ioctl_fionbio(io::stdin(), on).is_ok()
}

#[cfg(not(unix))]
fn set_nonblocking(_: bool) -> bool {
    false
}

fn history_file(language: Language) -> Option<PathBuf> {
    let state = std::env::var_os("XDG_STATE_HOME").filter(|folder| !folder.is_empty()).map(PathBuf::from);
    let state = state.or_else(|| Some(std::env::home_dir()?.join(".local/state")))?;
    Some(state.join(format!("weft/{language}.history")))
}

fn editor_error(error: ReadlineError) -> Error {
    match error {
        ReadlineError::Io(error) => error.into(),
        other => io::Error::other(other).into(),
    }
}
