//! `weft test`: runs the `test_*` functions of the `*_test.as` files.

use std::path::{Path, PathBuf};

use weft::tools::{Input, Runner, ctrl_c_came};
use weft::{Capture, Error, ErrorKind, Handle, Limit, Result, Type, Vm};

use crate::limits::LimitFlags;
use crate::script::CompileFlags;
use crate::{Console, Outcome};

#[derive(clap::Args)]
pub struct Args {
    /// Files of tests, or folders to search for *_test.as
    #[arg(value_name = "PATH", default_value = ".")]
    paths: Vec<PathBuf>,
    /// Run only the tests whose names contain this
    #[arg(long, value_name = "TEXT")]
    filter: Option<String>,
    #[command(flatten)]
    compile: CompileFlags,
    #[command(flatten)]
    limits: LimitFlags,
}

/// How the tests have gone so far.
struct Tally<'a> {
    console: &'a Console,
    /// What the test under way has printed.
    output: Capture,
    passed: usize,
    failed: usize,
}

impl Tally<'_> {
    /// Counts a test. What it has printed is shown only if it failed.
    fn note(&mut self, name: &str, result: Result<()>) -> Result<()> {
        let printed = self.output.take();
        let Err(error) = result else {
            self.passed += 1;
            return self.console.print(format!("ok    {name}\n"));
        };
        if error.kind() == ErrorKind::Limit(Limit::Interrupt) || ctrl_c_came() {
            return Err(error);
        }
        self.failed += 1;
        self.console.print(format!(
            "FAIL  {name}\n{printed}{}",
            if printed.is_empty() || printed.ends_with('\n') { "" } else { "\n" }
        ))?;
        self.console.note(error.render(self.console.error_format()));
        Ok(())
    }
}

impl Args {
    pub fn execute(self, console: &Console) -> Outcome {
        let (mut files, mut tally) = (Vec::new(), Tally { console, output: Capture::new(), passed: 0, failed: 0 });
        for path in &self.paths {
            if path.is_dir() {
                find_tests(path, &mut files)?
            } else {
                Input::file(path).map(|_| files.push(path.clone()))?
            }
        }
        for file in &files {
            let name = file.strip_prefix(".").unwrap_or(file);
            match self.load(name, &tally.output) {
                Ok((mut vm, tests)) => tests.iter().try_for_each(|test| {
                    tally.output.take();
                    tally.note(&format!("{}: {test}", name.display()), vm.call(test.as_str(), ()))
                }),
                Err(error) => tally.note(&name.display().to_string(), Err(error)),
            }?;
        }
        if tally.passed + tally.failed == 0 {
            console.note("No tests were found. A test is a function called test_*, in a file called *_test.as.\n");
            return Ok(1);
        }
        console.print(format!("\n{} passed, {} failed\n", tally.passed, tally.failed))?;
        Ok(u8::from(tally.failed > 0))
    }

    /// Runs a file, and gives the names of its tests in the order in which it declares them.
    fn load(&self, file: &Path, output: &Capture) -> Result<(Vm, Vec<String>)> {
        output.take();
        let builder = Vm::builder().limits(self.limits.limits()).allow_files(true).workers(0);
        let mut vm =
            builder.optimise(self.compile.optimise()).output(output.clone()).error_output(output.clone()).build()?;
        let syntax = self.compile.compiler().parse(Input::file(file)?)?;
        let is_wanted =
            |name: &String| name.starts_with("test_") && name.contains(self.filter.as_deref().unwrap_or_default());
        let mut tests: Vec<_> = syntax.global_names().into_iter().filter(is_wanted).collect();
        Runner::interrupt_handle(&vm).answer_ctrl_c();
        vm.run(&syntax.compile()?)?;
        tests.retain(|name| {
            vm.global::<Handle>(name).and_then(|it| vm.type_of(&it)).is_ok_and(|it| it == Type::Function)
        });
        Ok((vm, tests))
    }
}

/// Adds the files of tests within a folder, in the order of their names. It passes over hidden folders, and links to folders.
fn find_tests(folder: &Path, files: &mut Vec<PathBuf>) -> Result<()> {
    let unreadable = |error: std::io::Error| {
        Error::new(ErrorKind::Io(error.kind()), format!("Cannot read '{}': {}.", folder.display(), error.kind()))
    };
    let mut entries = folder.read_dir().and_then(Iterator::collect::<std::io::Result<Vec<_>>>).map_err(unreadable)?;
    entries.sort_by_key(std::fs::DirEntry::file_name);
    for entry in entries {
        let name = entry.file_name().to_string_lossy().to_lowercase();
        match entry.file_type().map_err(unreadable)?.is_dir() {
            _ if name.starts_with('.') => {}
            true => find_tests(&entry.path(), files)?,
            false => files.extend(name.ends_with("_test.as").then(|| entry.path())),
        }
    }
    Ok(())
}
