//! `weft compile`, `weft asm` and `weft disasm`.

use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use weft::{Format, Program, Vm};

use crate::console::cannot_write;
use crate::script::{self, CompileFlags};
use crate::{Console, Outcome};

/// A program to read, and where to save it.
#[derive(clap::Args)]
struct Files {
    /// The program; - is standard input
    #[arg(value_hint = clap::ValueHint::FilePath)]
    file: PathBuf,
    /// Where to write it [default: FILE with the extension .wbc]
    #[arg(short, long, value_name = "OUT", required_if_eq("file", "-"))]
    output: Option<PathBuf>,
}

#[derive(clap::Args)]
#[command(after_help = "The extension of OUT picks the format:
  .wbc   Weft's own, for every language
  .wa    Weft's own, as assembly text
  .zirc  the Zircon machine's, from Quartz
  .bc    the original Decaf machine's, from Decaf
  .sbc   scrop's machine's, from its assembly text (.sasm)")]
pub struct CompileArgs {
    #[command(flatten)]
    files: Files,
    #[command(flatten)]
    flags: CompileFlags,
}

#[derive(clap::Args)]
#[command(after_help = "FILE is Weft's assembly text (.wa) or scrop's (.sasm). The extension of OUT picks the format:
  .wbc   Weft's own, from either
  .sbc   scrop's machine's, from scrop's text")]
pub struct AsmArgs {
    #[command(flatten)]
    files: Files,
}

#[derive(clap::Args)]
pub struct DisasmArgs {
    /// A program as source, assembly or bytecode; - is standard input
    #[arg(value_hint = clap::ValueHint::FilePath)]
    file: PathBuf,
    /// List the threaded code that the loader makes of it, with what is fused
    #[arg(long)]
    threaded: bool,
    #[command(flatten)]
    flags: CompileFlags,
}

impl CompileArgs {
    pub fn execute(self, console: &Console) -> Outcome {
        let Some(format) = Format::from_path(&self.files.output()) else {
            return console.misuse("the output's extension picks its format: use .wbc, .wa, .zirc, .bc or .sbc");
        };
        self.files.save(console, |file| self.flags.compiler().export(script::read(file)?, format))
    }
}

impl AsmArgs {
    pub fn execute(self, console: &Console) -> Outcome {
        let output = Format::from_path(&self.files.output());
        let is_scrop =
            output == Some(Format::Scrop) || Format::from_path(&self.files.file) == Some(Format::ScropAssembly);
        let format = if is_scrop { Format::ScropAssembly } else { Format::Assembly };
        match output {
            Some(Format::Weft) => {
                self.files.save(console, |file| Ok(Program::load(script::read(file)?, format)?.to_bytes()))
            }
            Some(Format::Scrop) => self.files.save(console, |file| Program::assemble_scrop(script::read(file)?)),
            _ => {
                console.misuse("the assembler writes Weft's own format or scrop's: name the output OUT.wbc or OUT.sbc")
            }
        }
    }
}

impl DisasmArgs {
    pub fn execute(self, _: &Console) -> Outcome {
        let program = self.flags.compiler().load(script::read(&self.file)?)?;
        let mut stdout = BufWriter::new(io::stdout().lock());
        if self.threaded {
            write!(stdout, "{}", Vm::builder().optimise(self.flags.optimise()).build()?.list_threaded(&program)?)?;
        } else {
            write!(stdout, "{}", program.disassemble())?;
        }
        stdout.flush()?;
        Ok(0)
    }
}

impl Files {
    fn output(&self) -> PathBuf {
        self.output.clone().unwrap_or_else(|| self.file.with_extension(Format::Weft.extension()))
    }

    fn save(&self, console: &Console, translate: impl FnOnce(&Path) -> weft::Result<Vec<u8>>) -> Outcome {
        let output = self.output();
        // A link is followed, so that it is the file behind it that is replaced.
        let target = output.canonicalize().unwrap_or_else(|_| output.clone());
        if self.file.canonicalize().is_ok_and(|input| input == target) {
            return console.misuse("the output would replace the input: name another with -o");
        }
        replace(&target, &translate(&self.file)?).map_err(|error| cannot_write(&output, &error))?;
        Ok(0)
    }
}

/// Writes a whole file or nothing: the bytes go to a new file beside it, which then takes its name.
fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let earlier = path.metadata().ok();
    if earlier.as_ref().is_some_and(|earlier| !earlier.is_file()) {
        return fs::write(path, bytes);
    }
    let folder = path.parent().unwrap_or(path);
    if !folder.exists() {
        fs::create_dir_all(folder)?;
    }
    let mut draft = tempfile::Builder::new().make_in(folder, |path| fs::File::create_new(path))?;
    if let Some(earlier) = earlier {
        draft.as_file().set_permissions(earlier.permissions())?;
    }
    draft.write_all(bytes)?;
    draft.as_file().sync_all()?;
    draft.persist(path)?;
    Ok(())
}
