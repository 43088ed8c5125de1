//! Reading a program from a file or a stream, and saying why that failed.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use super::{MAX_SOURCE_BYTES, Source, encoding};

/// Why a file could not be read as a program.
#[derive(Debug)]
pub enum Unreadable {
    /// The system could not find, open or read it.
    Io(io::Error),
    /// It is over [`MAX_SOURCE_BYTES`].
    TooLarge,
    /// It does not hold text.
    Binary,
}

impl From<io::Error> for Unreadable {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}

impl Unreadable {
    /// One sentence that names the file and the cause.
    pub fn message(&self, name: impl std::fmt::Display) -> String {
        format!("Cannot read '{name}': {self}.")
    }
}

/// The cause alone, as a clause.
impl std::fmt::Display for Unreadable {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::TooLarge => {
                write!(f, "it is too large, as a program may have at most {} MiB", MAX_SOURCE_BYTES >> 20)
            }
            Self::Binary => f.write_str("it is a binary file, not text"),
            Self::Io(error) => match error.kind() {
                io::ErrorKind::NotFound => f.write_str("no such file"),
                io::ErrorKind::IsADirectory => f.write_str("it is a directory, not a file"),
                io::ErrorKind::PermissionDenied => f.write_str("permission denied"),
                _ => error.fmt(f),
            },
        }
    }
}

/// The bytes of a program's file. One that is too large is refused unread.
pub fn read_file(path: &Path) -> Result<Vec<u8>, Unreadable> {
    let metadata = path.metadata()?;
    if metadata.is_dir() {
        return Err(Unreadable::Io(io::ErrorKind::IsADirectory.into()));
    }
    if metadata.len() > MAX_SOURCE_BYTES as u64 {
        return Err(Unreadable::TooLarge);
    }
    read_into(Vec::with_capacity(metadata.len() as usize), File::open(path)?)
}

/// The bytes of a program on a stream, which is read no further than the limit.
pub fn read_stream(stream: impl Read) -> Result<Vec<u8>, Unreadable> {
    read_into(Vec::new(), stream)
}

fn read_into(mut bytes: Vec<u8>, stream: impl Read) -> Result<Vec<u8>, Unreadable> {
    stream.take(MAX_SOURCE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > MAX_SOURCE_BYTES { Err(Unreadable::TooLarge) } else { Ok(bytes) }
}

impl Source {
    /// A source for text that is already in memory, with any byte-order mark dropped and its line ends made `\n`.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self { name: name.into(), text: encoding::normalise(text.into()), ..Self::default() }
    }

    /// A source for the content of a file, in any encoding that [`decode`](super::decode) knows.
    pub fn from_bytes(name: impl Into<String>, bytes: Vec<u8>) -> Result<Self, Unreadable> {
        if encoding::is_binary(&bytes) {
            return Err(Unreadable::Binary);
        }
        Ok(Self { name: name.into(), text: encoding::decode(bytes), ..Self::default() })
    }

    /// Reads a file, whose path becomes the name.
    pub fn read(path: &Path) -> Result<Self, Unreadable> {
        Self::from_bytes(path.display().to_string(), read_file(path)?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_refusal_names_its_cause() {
        let folder = tempfile::tempdir().unwrap();
        let cause = |name: &str| Source::read(&folder.path().join(name)).unwrap_err().to_string();
        File::create(folder.path().join("huge")).unwrap().set_len(1 << 30).unwrap();
        std::fs::write(folder.path().join("zeros"), [0; 64]).unwrap();
        assert_eq!(cause("absent"), "no such file");
        assert_eq!(cause("."), "it is a directory, not a file");
        assert_eq!(cause("zeros"), "it is a binary file, not text");
        assert!(cause("huge").contains("64 MiB"));
    }

    #[test]
    fn an_endless_stream_is_refused() {
        assert!(matches!(read_stream(io::repeat(b' ')), Err(Unreadable::TooLarge)));
    }
}
