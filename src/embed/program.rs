//! Compiled programs.

use std::path::Path;
use std::sync::Arc;

use super::{Compiler, Error, ErrorKind, Result};
use crate::bytecode::{self, Bytecode, Verified};
use crate::lang::{Declarations, Language};

/// A compiled program. Cloning it is cheap, and any number of VMs may run it at once, on any threads.
///
/// ```
/// use weft::{Language, Program, Vm};
///
/// let program = Program::compile(Language::ASharp, "var answer = 6 * input_value;")?;
/// std::thread::scope(|threads| {
///     for input in 0..4 {
///         let program = &program;
///         threads.spawn(move || {
///             let mut vm = Vm::new().unwrap();
///             vm.set_global("input_value", input).unwrap();
///             vm.run(program).unwrap();
///             assert_eq!(vm.global::<i32>("answer").unwrap(), 6 * input);
///         });
///     }
/// });
/// # Ok::<(), weft::Error>(())
/// ```
#[derive(Clone)]
pub struct Program {
    pub(crate) verified: Arc<Verified>,
    /// What later texts in the same VM may take to be declared.
    pub(super) declarations: Arc<Declarations>,
}

impl Program {
    /// Compiles a text. [`Compiler`] has more choices.
    pub fn compile(language: Language, text: &str) -> Result<Self> {
        Compiler::new().language(language).compile("<script>", text)
    }

    /// Compiles a source file, whose extension tells its language, or loads a bytecode file. It may not `import`.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self> {
        Compiler::new().compile_file(path)
    }

    pub(super) fn verify(bytecode: Bytecode, declarations: Arc<Declarations>) -> Result<Self> {
        let verified = bytecode::verify(bytecode).map_err(|error| Error::new(ErrorKind::Compile, error.to_string()))?;
        Ok(Self { verified: Arc::new(verified), declarations })
    }
}

impl std::fmt::Debug for Program {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Program").field(&self.verified.bytecode().modules[0].source.name).finish()
    }
}
