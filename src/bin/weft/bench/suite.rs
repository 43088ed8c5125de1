//! The workloads, which are embedded so that an installed binary has them. `cargo bench` shares this file.

use include_dir::{Dir, include_dir};
use serde::{Deserialize, Serialize};

static FILES: Dir = include_dir!("$CARGO_MANIFEST_DIR/benches/workloads");

/// How much work each workload does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "snake_case")]
pub enum Size {
    /// Up to about a second on LuaJIT's interpreter
    Full,
    /// About a sixtieth of that
    Quick,
    /// Just enough to check the output
    Test,
}

/// One entry of `suite.json`.
#[derive(Deserialize)]
pub struct Workload {
    /// The path of Weft's program, such as `asharp/fib.lox`, which is also the workload's name.
    pub program: String,
    full: Setting,
    quick: Setting,
    test: Setting,
}

/// A value for a workload's `SIZE`, and what the workload then prints.
#[derive(Deserialize)]
pub struct Setting {
    pub size: u64,
    pub output: String,
}

impl Workload {
    /// The whole suite, in the order in which it is shown.
    pub fn all() -> Vec<Self> {
        serde_json::from_str(file("suite.json").unwrap_or_default()).expect("suite.json is well formed")
    }

    pub fn setting(&self, size: Size) -> &Setting {
        match size {
            Size::Full => &self.full,
            Size::Quick => &self.quick,
            Size::Test => &self.test,
        }
    }

    /// The extension of Weft's program.
    pub fn extension(&self) -> &str {
        self.program.rsplit('.').next().unwrap_or_default()
    }

    /// The text of the version with this extension, from beside Weft's program or else from `common`.
    pub fn text(&self, extension: &str, size: Size) -> Option<String> {
        let (folder, name) = self.program.strip_suffix(self.extension())?.split_once('/')?;
        let text = [folder, "common"].iter().find_map(|folder| file(&format!("{folder}/{name}{extension}")))?;
        resize(text, self.setting(size).size)
    }
}

fn file(path: &str) -> Option<&'static str> {
    FILES.get_file(path)?.contents_utf8()
}

/// Replaces the first number after the word `SIZE`.
fn resize(text: &str, size: u64) -> Option<String> {
    let name = text.find("SIZE")?;
    let (before, rest) = text.split_at(name + text[name..].find(|c: char| c.is_ascii_digit())?);
    Some(format!("{before}{size}{}", rest.trim_start_matches(|c: char| c.is_ascii_digit())))
}
