//! Programs as files: bytecode in each [`Format`], and assembly text.

use std::fmt::Display;
use std::path::Path;
use std::sync::Arc;

use super::error::passes;
use super::{Compiler, Error, ErrorKind, Input, Program, Result};
use crate::bytecode::file::{Format, decaf, scrop, wbc, zircon};
use crate::bytecode::{Verified, assembly, verify};
use crate::lang::Language;
use crate::source::{MAX_SOURCE_BYTES, Source, decode};

impl Program {
    /// Encodes it as a `.wbc` file, which holds its modules and line numbers but not its source.
    ///
    /// ```
    /// use weft::{Language, Program};
    ///
    /// let bytes = Program::compile(Language::Lox, "print 6 * 7;")?.to_bytes();
    /// let listing = Program::from_bytes(&bytes)?.disassemble().to_string();
    /// assert!(listing.contains("const 42.0"));
    /// assert_eq!(Program::assemble(&listing)?.to_bytes(), bytes);
    /// # Ok::<(), weft::Error>(())
    /// ```
    pub fn to_bytes(&self) -> Vec<u8> {
        wbc::write(&self.verified)
    }

    /// Loads and verifies a `.wbc`, `.zirc`, `.bc` or `.sbc` file, which it tells apart by content. Any bytes are safe.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        Self::decode("<bytecode>", bytes, Format::from_content(bytes).unwrap_or(Format::Weft))
    }

    /// Its instructions as assembly text.
    pub fn disassemble(&self) -> impl Display {
        assembly::disassemble(&self.verified)
    }

    /// Assembles and verifies assembly text.
    pub fn assemble(text: &str) -> Result<Self> {
        Self::load(Input::text("<assembly>", text)?, Format::Assembly)
    }

    /// Loads a file that is taken to be in `format`.
    #[doc(hidden)]
    pub fn load(input: Input, format: Format) -> Result<Self> {
        Self::decode(input.name(), input.bytes(), format)
    }

    /// The `.sbc` file for scrop's assembly text, if that passes the verifier.
    #[doc(hidden)]
    pub fn assemble_scrop(input: Input) -> Result<Vec<u8>> {
        let text = decode(input.bytes().into());
        Self::load(input, Format::ScropAssembly).map(|_| scrop::assemble(&text).unwrap_or_default().0)
    }

    fn decode(name: &str, bytes: &[u8], format: Format) -> Result<Self> {
        let refuse =
            |flaw| Error::new(ErrorKind::Compile, format!("Cannot load '{name}' as .{}: {flaw}.", format.extension()));
        let bytecode = match format {
            Format::Weft => wbc::read(bytes),
            Format::Zircon => zircon::read(name, bytes),
            Format::Decaf => decaf::read(name, bytes),
            Format::Scrop => scrop::read(name, bytes, &[]),
            Format::ScropAssembly => {
                scrop::assemble(&decode(bytes.into())).and_then(|(bytes, lines)| scrop::read(name, &bytes, &lines))
            }
            Format::Assembly => {
                let source = Source::from_bytes(name, bytes.into()).map_err(|cause| Error::unreadable(name, cause))?;
                return assembly::assemble(&Arc::new(source)).map(Self::loaded).map_err(Error::from_diagnostics);
            }
        };
        verify(bytecode.map_err(refuse)?).map(Self::loaded).map_err(|error| refuse(error.clause()))
    }

    fn loaded(verified: Verified) -> Self {
        Self { verified: Arc::new(verified), declarations: Arc::default() }
    }
}

impl Input {
    /// The format that its content gives away, or else its extension; `None` for source.
    pub fn format(&self) -> Option<Format> {
        Format::from_content(self.bytes()).or_else(|| Format::from_path(self.path()?))
    }
}

impl Compiler {
    /// Compiles a file to the content of a file in `format`. `.zirc` takes only Quartz source, `.bc` only Decaf, and
    /// `.sbc` only `.sasm`.
    pub fn export_file(&self, path: impl AsRef<Path>, format: Format) -> Result<Vec<u8>> {
        self.export(Input::file(path.as_ref())?, format)
    }
}

/// The stages, for the command.
#[doc(hidden)]
impl Compiler {
    /// Compiles source, or loads bytecode.
    pub fn load(&self, input: Input) -> Result<Program> {
        match input.format() {
            Some(format) => Program::load(input, format),
            None => self.parse(input)?.compile(),
        }
    }

    /// As [`Compiler::export_file`].
    pub fn export(&self, input: Input, format: Format) -> Result<Vec<u8>> {
        let refuse = |cause: &str| {
            Error::new(ErrorKind::Compile, format!("A .{} file cannot express {cause}.", format.extension()))
        };
        let tree_of = |input: Input, needed: Language| {
            let language = self.language.or(input.language()).unwrap_or_default();
            match input.format() {
                Some(found) => Err(refuse(&format!("a .{} file: it is made from {needed} source", found.extension()))),
                None if language != needed => Err(refuse(&format!("{language}: it is made from {needed} source"))),
                None => Ok(self.parse(input)?.into_tree()),
            }
        };
        let written = match format {
            Format::Weft => Ok(self.load(input)?.to_bytes()),
            Format::Assembly => Ok(self.load(input)?.disassemble().to_string().into_bytes()),
            Format::Scrop if input.format() == Some(Format::ScropAssembly) => Ok(Program::assemble_scrop(input)?),
            Format::Scrop | Format::ScropAssembly => return Err(refuse("this: only .sasm can be made into .sbc")),
            Format::Zircon => passes(|| tree_of(input, Language::Quartz).map(|tree| zircon::write(&tree)))??,
            Format::Decaf => passes(|| tree_of(input, Language::Decaf).map(|tree| decaf::write(&tree)))??,
        };
        let bytes = written.map_err(|diagnostic| Error::from_diagnostics(vec![*diagnostic]))?;
        if bytes.len() > MAX_SOURCE_BYTES {
            return Err(refuse(&format!("this program within the {} MiB that can be loaded", MAX_SOURCE_BYTES >> 20)));
        }
        Ok(bytes)
    }
}
