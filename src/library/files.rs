//! Files: reading one within the limits, and the ones that a script has open for writing.

use std::fs::File;
use std::io::{self, BufWriter, Write};

use super::input::read_chunk;
use super::{Engine, Fault};

/// The error for what could not be done to a file.
pub fn failed(verb: &str, path: &str, error: &io::Error) -> Fault {
    // Windows has its own words for the commonest cause, and ends each with a full stop.
    let described =
        if error.kind() == io::ErrorKind::NotFound { "no such file or directory".into() } else { error.to_string() };
    let cause = described.split(" (os error").next().unwrap_or_default().trim_end_matches('.').to_lowercase();
    Fault::new(format!("Cannot {verb} '{path}': {cause}."))
}

/// The content of a file, if the limits allow it.
pub fn read<E: Engine>(engine: &mut E, path: &str) -> Result<Vec<u8>, Fault> {
    let failed = |error| failed("read", path, &error);
    let mut file = File::open(path).map_err(failed)?;
    let mut bytes = Vec::new();
    loop {
        let chunk = read_chunk(&mut file).map_err(failed)?;
        if chunk.is_empty() {
            return Ok(bytes);
        }
        engine.work(chunk.len())?;
        engine.reserve(bytes.len() + chunk.len())?;
        bytes.try_reserve(chunk.len()).map_err(|_| Fault::out_of_memory())?;
        bytes.extend(chunk);
    }
}

/// Removes a file.
pub fn delete(path: &str) -> Result<(), Fault> {
    std::fs::remove_file(path).map_err(|error| failed("delete", path, &error))
}

/// The files that are open for writing, each with its path. A handle is a position here.
#[derive(Default)]
pub struct OpenFiles {
    files: Vec<Option<(BufWriter<File>, String)>>,
    /// Whether anything has been written since they were last flushed.
    pub is_dirty: bool,
}

impl OpenFiles {
    /// Makes or empties a file, and gives its handle.
    pub fn create(&mut self, path: &str) -> Result<usize, Fault> {
        let file = File::create(path).map_err(|error| failed("write", path, &error))?;
        let handle = self.files.iter().position(Option::is_none).unwrap_or(self.files.len());
        self.files.resize_with(self.files.len().max(handle + 1), || None);
        self.files[handle] = Some((BufWriter::new(file), path.into()));
        Ok(handle)
    }

    /// Writes to one.
    #[inline]
    pub fn write(&mut self, handle: usize, bytes: &[u8]) -> Result<(), Fault> {
        let Some(Some((file, path))) = self.files.get_mut(handle) else {
            return Err(Fault::new("The port is closed."));
        };
        self.is_dirty = true;
        file.write_all(bytes).map_err(|error| failed("write", path, &error))
    }

    /// Hands over what is buffered for one, and closes it.
    pub fn close(&mut self, handle: usize) -> Result<(), Fault> {
        self.files.get_mut(handle).and_then(Option::take).as_mut().map_or(Ok(()), flush)
    }

    /// Hands over what is buffered for all.
    pub fn flush(&mut self) -> Result<(), Fault> {
        if std::mem::take(&mut self.is_dirty) { self.files.iter_mut().flatten().try_for_each(flush) } else { Ok(()) }
    }
}

fn flush((file, path): &mut (BufWriter<File>, String)) -> Result<(), Fault> {
    file.flush().map_err(|error| failed("write", path, &error))
}
