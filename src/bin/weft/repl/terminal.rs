//! The line editor, with its prompts and history.

use std::io;
use std::path::PathBuf;

use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Editor};
use weft::tools::Runner;
use weft::{Error, Language, Result};

use super::Typed;
use super::completer::Names;
use crate::Console;

const HISTORY_ENTRIES: usize = 1000;

pub struct Terminal {
    editor: Editor<Names, FileHistory>,
    language: Language,
    history: Option<PathBuf>,
}

impl Terminal {
    /// Greets the user, and loads what they typed in earlier sessions in this language.
    pub fn open(language: Language, console: &Console) -> Result<Self> {
        let config = Config::builder().completion_type(CompletionType::List).max_history_size(HISTORY_ENTRIES);
        let mut editor = config.and_then(|config| Editor::with_config(config.build())).map_err(editor_error)?;
        editor.set_helper(Some(Names::new(language)));
        let history = history_file(language);
        if let Some(file) = &history {
            // There is none the first time.
            let _ = editor.load_history(file);
        }
        let (version, title) = (env!("CARGO_PKG_VERSION"), language.title());
        console
            .print(format!("Weft {version}, running {title}. Type :help for help, and :quit or Ctrl-D to leave.\n"))?;
        Ok(Self { editor, language, history })
    }

    /// Prompts for the first line of an entry, or for a further one.
    pub fn ask(&mut self, runner: &mut dyn Runner, continued: bool) -> Result<Typed> {
        let title = self.language.title();
        let prompt =
            if continued { format!("{:.>width$} ", "", width = title.len() + 1) } else { format!("{title}> ") };
        if let Some(names) = self.editor.helper_mut() {
            names.globals = runner.global_names();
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
