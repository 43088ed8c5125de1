//! Reading a binary file that may be cut short, or lie about its sizes.

use std::fmt::Display;

use super::Flaw;

/// A position in a file. Each read names what it is for, in case that is missing.
pub struct Cursor<'a> {
    bytes: &'a [u8],
    position: usize,
    /// Where the latest read began.
    latest: usize,
}

impl<'a> Cursor<'a> {
    /// Starts after the bytes by which a format is known.
    pub fn after(magic: &[u8], bytes: &'a [u8]) -> Result<Self, Flaw> {
        let mut cursor = Self { bytes, position: 0, latest: 0 };
        if !bytes.starts_with(magic) && !magic.starts_with(bytes) {
            return Err(cursor.flaw(format_args!("it lacks the signature \"{}\"", magic.escape_ascii())));
        }
        cursor.take(magic.len(), "the signature")?;
        Ok(cursor)
    }

    /// A flaw in what was read last.
    #[cold]
    pub fn flaw(&self, cause: impl Display) -> Flaw {
        format!("{cause}, at byte {}", self.latest)
    }

    /// What has not been read.
    pub fn rest(&self) -> &'a [u8] {
        &self.bytes[self.position..]
    }

    /// Reads so many bytes.
    #[inline]
    pub fn take(&mut self, count: usize, what: &str) -> Result<&'a [u8], Flaw> {
        let Some(taken) = self.rest().get(..count) else {
            return Err(format!("it is truncated: it ends at byte {}, in {what}", self.bytes.len()));
        };
        (self.latest, self.position) = (self.position, self.position + count);
        Ok(taken)
    }

    /// Reads a fixed number of bytes.
    pub fn array<const N: usize>(&mut self, what: &str) -> Result<[u8; N], Flaw> {
        self.take(N, what).map(|bytes| std::array::from_fn(|index| bytes[index]))
    }

    /// Reads a byte.
    pub fn byte(&mut self, what: &str) -> Result<u8, Flaw> {
        Ok(self.take(1, what)?[0])
    }

    /// Reads four bytes, the lowest first.
    pub fn word(&mut self, what: &str) -> Result<u32, Flaw> {
        self.array(what).map(u32::from_le_bytes)
    }

    /// Reads UTF-8.
    pub fn text(&mut self, length: usize, what: &str) -> Result<&'a str, Flaw> {
        str::from_utf8(self.take(length, what)?).map_err(|_| self.flaw(format_args!("{what} is not UTF-8")))
    }

    /// Refuses a count, just read, of things that the rest of the file has no room for.
    pub fn check_count(&self, count: u32, what: &str) -> Result<u32, Flaw> {
        let left = self.rest().len();
        if count as usize > left {
            return Err(self.flaw(format_args!("it is truncated or damaged: {left} bytes cannot hold {count} {what}")));
        }
        Ok(count)
    }

    /// Refuses anything further.
    pub fn finish(self) -> Result<(), Flaw> {
        match self.rest().len() {
            0 => Ok(()),
            spare => Err(format!("{spare} bytes follow the end of the program, at byte {}", self.position)),
        }
    }
}
