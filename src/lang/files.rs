//! Finds and reads the other files of a program, as far as the host allows.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{ImportAccess, MemoryModules, module_name};
use crate::source::{Source, Unreadable, read_file};

/// What a program may read.
#[derive(Default)]
pub struct Files {
    access: ImportAccess,
    memory: Option<Arc<MemoryModules>>,
}

/// A file, or a module in memory.
#[derive(Clone)]
pub struct File {
    /// The path as its importer spelt it, which messages show.
    pub path: PathBuf,
    /// The same however it is reached. That of a module in memory is relative.
    pub canonical: Option<PathBuf>,
}

impl File {
    pub fn is(&self, other: &Self) -> bool {
        self.canonical == other.canonical
    }

    fn folder(&self) -> Option<&Path> {
        match &self.canonical {
            Some(target) if self.path.is_symlink() => target.parent(),
            _ => self.path.parent(),
        }
    }
}

/// A file or a module in memory that has been located, and that the program may read.
pub struct Found {
    pub file: File,
    text: Option<Arc<str>>,
}

impl Found {
    pub fn read(&self) -> Result<Source, String> {
        let (shown, path) = (self.file.path.display(), self.file.canonical.as_ref().unwrap_or(&self.file.path));
        // Reading a pipe or a terminal could wait for ever, where no limit reaches.
        if self.text.is_none() && !path.is_file() && !path.is_dir() {
            return Err(format!("Can't import '{shown}': it is not a regular file."));
        }
        let bytes = self.text.as_ref().map_or_else(|| read_file(path), |text| Ok(text.as_bytes().into()));
        bytes.and_then(|bytes| Source::from_bytes(shown.to_string(), bytes)).map_err(|why| why.message(shown))
    }
}

impl Files {
    pub fn new(access: &ImportAccess) -> Self {
        match access {
            ImportAccess::Memory(modules, files) => Self { memory: Some(Arc::clone(modules)), ..Self::new(files) },
            _ => Self { access: access.clone(), memory: None },
        }
    }

    /// The main file, if the text came from one and it matters.
    pub fn main(&self, path: Option<&Path>) -> Option<File> {
        let path = path.filter(|_| self.access != ImportAccess::Nothing)?;
        Some(File { path: path.into(), canonical: path.canonicalize().ok() })
    }

    /// Whether anything at all may be read.
    pub fn are_allowed(&self) -> bool {
        self.access != ImportAccess::Nothing || self.memory.is_some()
    }

    /// What a path means within a file. A module in memory imports only others, relative to its own name.
    pub fn locate(&self, importer: Option<&File>, relative: &str) -> Result<Found, String> {
        let in_memory = importer.and_then(|file| file.canonical.as_deref()).filter(|path| path.is_relative());
        let name = module_name(&in_memory.and_then(Path::parent).unwrap_or(Path::new("")).join(relative));
        let text = self.memory.as_ref().and_then(|modules| modules.get(&name)).cloned();
        let (path, canonical) = match text {
            Some(_) => (name.clone(), name),
            None if in_memory.is_none() && self.access != ImportAccess::Nothing => {
                self.locate_file(importer.and_then(File::folder), relative)?
            }
            None => return Err(format!("Can't import '{relative}': there is no such module.")),
        };
        Ok(Found { file: File { path, canonical: Some(canonical) }, text })
    }

    /// The path that an import spells, and the canonical path of the file if that may be read.
    fn locate_file(&self, folder: Option<&Path>, relative: &str) -> Result<(PathBuf, PathBuf), String> {
        let ImportAccess::Within(root) = &self.access else {
            let path = folder.unwrap_or(Path::new("")).join(relative);
            let canonical = path.canonicalize().map_err(|error| Unreadable::Io(error).message(path.display()))?;
            return Ok((path, canonical));
        };
        // What is missing and what is outside get one answer, so that a script learns nothing about the outside.
        let refusal = || format!("Can't import '{relative}': there is no such file in the folder for imports.");
        let (base, root) = (folder.unwrap_or(root), root.canonicalize().map_err(|_| refusal())?);
        let within = |path: &Path| Path::new(".").join(path).canonicalize().ok().filter(|it| it.starts_with(&root));
        // Nor may it go out and come back, which would tell whether a folder exists.
        let mut folders_left = Path::new(relative).ancestors().filter(|it| it.ends_with("..")).filter_map(Path::parent);
        let path = base.join(relative);
        let canonical = within(&path).filter(|_| folders_left.all(|folder| within(&base.join(folder)).is_some()));
        Ok((path, canonical.ok_or_else(refusal)?))
    }
}
