//! The compiler's output, assembly text and the file formats.

mod assembly;
mod command;
mod compiler;
mod damage;
mod originals;
mod round_trip;
mod scrop;

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use tempfile::TempDir;

fn in_project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// Every script test below a folder of `tests/scripts`.
fn scripts(folder: &str) -> Vec<PathBuf> {
    fn under(path: PathBuf) -> Vec<PathBuf> {
        match path.read_dir() {
            Ok(entries) => entries.flat_map(|entry| under(entry.unwrap().path())).collect(),
            Err(_) => Vec::from_iter(weft::Language::from_path(&path).map(|_| path)),
        }
    }
    let mut paths = under(in_project("tests/scripts").join(folder));
    paths.sort();
    paths
}

/// An empty folder in which to run the command.
struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn with(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        std::fs::write(self.path(name), content).unwrap();
        self
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    /// Runs the command, and gives its status, output and errors.
    fn weft(&self, args: &[&str]) -> (i32, String, String) {
        let Output { status, stdout, stderr } =
            Command::new(env!("CARGO_BIN_EXE_weft")).args(args).current_dir(&self.0).output().unwrap();
        (status.code().unwrap(), String::from_utf8(stdout).unwrap(), String::from_utf8(stderr).unwrap())
    }

    /// The output of a command that must succeed.
    #[track_caller]
    fn output(&self, args: &[&str]) -> String {
        let (status, output, errors) = self.weft(args);
        assert_eq!(status, 0, "{errors}");
        output
    }

    #[track_caller]
    fn assert_fails(&self, args: &[&str], status: i32, message: &str) {
        let (actual, _, errors) = self.weft(args);
        assert!(actual == status && errors.contains(message), "expected {status} and {message:?}: {actual}, {errors}");
    }
}
