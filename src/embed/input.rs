//! A program as it arrives: bytes with a name, not yet known to be text or bytecode.

use std::io::Read;
use std::path::{Path, PathBuf};

use super::{Error, Result};
use crate::lang::Language;
use crate::source::{self, MAX_SOURCE_BYTES, Source, Unreadable};

/// A program that has been read, and not yet looked at.
#[derive(Clone, Debug)]
pub struct Input {
    name: String,
    path: Option<PathBuf>,
    content: Content,
}

#[derive(Clone, Debug)]
enum Content {
    Text(String),
    Bytes(Vec<u8>),
}

impl Input {
    /// A text that messages call `name`.
    pub fn text(name: &str, text: &str) -> Result<Self> {
        if text.len() > MAX_SOURCE_BYTES {
            return Err(Error::unreadable(name, Unreadable::TooLarge));
        }
        Ok(Self { name: name.into(), path: None, content: Content::Text(text.into()) })
    }

    /// The content of a file.
    pub fn file(path: &Path) -> Result<Self> {
        let name = path.display().to_string();
        let bytes = source::read_file(path).map_err(|cause| Error::unreadable(&name, cause))?;
        Ok(Self { name, path: Some(path.into()), content: Content::Bytes(bytes) })
    }

    /// All of a stream, which messages call `name`.
    pub fn stream(name: &str, stream: impl Read) -> Result<Self> {
        let bytes = source::read_stream(stream).map_err(|cause| Error::unreadable(name, cause))?;
        Ok(Self { name: name.into(), path: None, content: Content::Bytes(bytes) })
    }

    /// What messages call it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The file that it came from.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// Its content.
    pub fn bytes(&self) -> &[u8] {
        match &self.content {
            Content::Text(text) => text.as_bytes(),
            Content::Bytes(bytes) => bytes,
        }
    }

    /// The language that its file's extension stands for.
    pub fn language(&self) -> Option<Language> {
        self.path().and_then(Language::from_path)
    }

    pub(crate) fn into_source(self) -> Result<Source> {
        match self.content {
            Content::Text(text) => Ok(Source::new(self.name, text)),
            Content::Bytes(bytes) => {
                Source::from_bytes(&*self.name, bytes).map_err(|cause| Error::unreadable(&self.name, cause))
            }
        }
    }
}
