//! From text to bytecode. A first pass declares every label, so that the second may use them in any order.

use std::sync::Arc;

use super::name_of;
use super::words::{self, Mistake, Word};
use crate::bytecode::{Bytecode, Catch, Function, OPCODES, Op, OperandKind, Pool, Target, Verified, VerifyError};
use crate::bytecode::{Opcode, builtin_named, verify};
use crate::library::Builtin;
use crate::source::{Diagnostic, Source, Span, did_you_mean};
use crate::tree::{Const, FunctionId, Global, Module, ModuleId, Visibility};

/// After this many mistakes the rest of a text is not looked at.
const MOST_MISTAKES: usize = 20;

const DIRECTIVES: [&str; 9] =
    [".module", ".function", ".method", ".global", ".captures", ".optional", ".local", ".line", ".catch"];

type Checked<T = ()> = Result<T, Mistake>;

/// Labels of one kind, and the numbers that they stand for.
type Labels = foldhash::HashMap<String, u32>;

/// Assembles and verifies a text.
pub fn assemble(source: &Arc<Source>) -> Result<Verified, Vec<Diagnostic>> {
    let report = |Mistake { span, message, help }| Diagnostic { help, ..Diagnostic::new(source, span, message) };
    let mut assembler = Assembler { source: Arc::clone(source), ..Assembler::default() };
    for pass in [Assembler::declare, Assembler::define] {
        let mistakes = words::lines(&source.text).filter_map(|words| {
            words.and_then(|words| pass(&mut assembler, Line { words: &words, latest: Span::default() })).err()
        });
        let diagnostics: Vec<_> = mistakes.take(MOST_MISTAKES).map(report).collect();
        if !diagnostics.is_empty() {
            return Err(diagnostics);
        }
    }
    let Assembler { bytecode, constants, scopes, .. } = assembler;
    if bytecode.modules.is_empty() {
        let help = Some("a program starts at its top-level code, which follows '.module' or opens the file".into());
        return Err(vec![report(Mistake { help, ..Mistake::new(Span::at_line(1), "There is no module to run.") })]);
    }
    verify(Bytecode { constants: constants.finish(), ..bytecode }).map_err(|error| vec![report(locate(error, &scopes))])
}

/// Points a verifier's refusal at the text.
fn locate(error: VerifyError, scopes: &[Scope]) -> Mistake {
    let span = error.function.map_or(Span::at_line(1), |function| {
        let scope = &scopes[function.index()];
        error.instruction.map_or(scope.heading, |instruction| scope.places[instruction.index()])
    });
    Mistake::new(span, format!("Invalid bytecode: {}.", error.cause))
}

/// The words of a line that have not been taken yet.
struct Line<'a> {
    words: &'a [Word<'a>],
    latest: Span,
}

impl<'a> Line<'a> {
    fn next_if(&mut self, wanted: impl FnOnce(&Word<'_>) -> bool) -> Option<&'a Word<'a>> {
        let (word, rest) = self.words.split_first().filter(|(word, _)| wanted(word))?;
        (self.words, self.latest) = (rest, word.span);
        Some(word)
    }

    fn next(&mut self) -> Option<&'a Word<'a>> {
        self.next_if(|_| true)
    }

    fn accept(&mut self, keyword: &str) -> bool {
        self.next_if(|word| word.bare() == keyword).is_some()
    }

    fn label(&mut self) -> Option<&'a Word<'a>> {
        self.next_if(|word| word.bare().ends_with(':'))
    }

    fn expect(&mut self, what: &str) -> Checked<&'a Word<'a>> {
        self.next().ok_or_else(|| Mistake::new(self.latest, format!("Expect a {what} after this.")))
    }

    fn number(&mut self, what: &str) -> Checked<u32> {
        let word = self.expect(what)?;
        word.bare().parse().map_err(|_| Mistake::new(word.span, format!("Expect a whole number as the {what}.")))
    }

    fn lookup(&mut self, labels: &Labels, what: &str) -> Checked<u32> {
        let word = self.expect(what)?;
        labels.get(&*word.text).copied().ok_or_else(|| unknown(word, what, labels.keys().map(String::as_str)))
    }

    fn end(&self) -> Checked {
        self.words.first().map_or(Ok(()), |word| Err(Mistake::new(word.span, "Expect the end of the line.")))
    }
}

fn unknown<'a>(word: &Word<'_>, what: &str, known: impl IntoIterator<Item = &'a str>) -> Mistake {
    let help = did_you_mean(&word.text, known);
    Mistake { help, ..Mistake::new(word.span, format!("Unknown {what} '{:.40}'.", word.text)) }
}

fn usage(Opcode { mnemonic, operands, effect: (pops, pushes), meaning, .. }: &Opcode) -> String {
    let operands: String = operands.iter().map(|(name, _)| format!(" {}", name.to_uppercase())).collect();
    format!("'{mnemonic}{operands}' pops {pops} and pushes {pushes}. {meaning}")
}

fn declare(labels: &mut Labels, label: &str, number: usize, span: Span) -> Checked {
    match labels.insert(label.into(), number as u32) {
        Some(_) => Err(Mistake::new(span, format!("'{label:.40}' is already declared."))),
        None => Ok(()),
    }
}

/// What belongs to the text of one function.
#[derive(Default)]
struct Scope {
    heading: Span,
    targets: Labels,
    slots: Labels,
    /// The place of each instruction's mnemonic.
    places: Vec<Span>,
}

#[derive(Default)]
struct Assembler {
    source: Arc<Source>,
    bytecode: Bytecode,
    constants: Pool,
    functions: Labels,
    globals: Labels,
    scopes: Vec<Scope>,
    /// In the second pass, the function that has been reached.
    current: Option<usize>,
    /// The latest `.line` in that function.
    line: Option<u32>,
}

/// The first pass.
impl Assembler {
    fn declare(&mut self, mut line: Line<'_>) -> Checked {
        while let Some(label) = line.label() {
            let scope = self.open_scope(label.span);
            declare(&mut scope.targets, &label.text[..label.text.len() - 1], scope.places.len(), label.span)?;
        }
        let Some(first) = line.next() else { return Ok(()) };
        match first.bare() {
            ".module" => {
                let named = line.next().map(|name| Arc::new(Source::new(&*name.text, "")));
                self.start_module(named, first.span);
            }
            ".function" | ".method" => self.declare_function(first, &mut line)?,
            ".global" => self.declare_global(&mut line)?,
            ".local" => {
                let (name, slot) = (line.expect("name")?, line.number("slot")?);
                declare(&mut self.open_scope(first.span).slots, &name.text, slot as usize, name.span)?;
            }
            other => {
                let scope = self.open_scope(first.span);
                scope.places.extend((!other.starts_with('.')).then_some(first.span));
                return Ok(());
            }
        }
        line.end()
    }

    /// The latest function's scope. Code before any heading is the body of a module that is this text itself.
    fn open_scope(&mut self, span: Span) -> &mut Scope {
        if self.scopes.is_empty() {
            self.start_module(None, span);
        }
        self.scopes.last_mut().expect("a module has a body")
    }

    fn start_module(&mut self, source: Option<Arc<Source>>, heading: Span) {
        let body = FunctionId(self.scopes.len() as u32);
        self.bytecode.modules.push(Module { source: source.unwrap_or_else(|| Arc::clone(&self.source)), body });
        self.start_function("", heading);
    }

    fn start_function(&mut self, name: &str, heading: Span) {
        let module = ModuleId(self.bytecode.modules.len().saturating_sub(1) as u32);
        self.bytecode.functions.push(Function::new(self.bytecode.texts.intern(name), module));
        self.scopes.push(Scope { heading, ..Scope::default() });
    }

    fn declare_function(&mut self, directive: &Word<'_>, line: &mut Line<'_>) -> Checked {
        let (label, id) = (line.expect("name")?, self.scopes.len());
        self.start_function(name_of(&label.text), label.span);
        declare(&mut self.functions, &label.text, id, label.span)?;

        let (function, slots) = (&mut self.bytecode.functions[id], &mut self.scopes[id].slots);
        function.method = directive.text == ".method";
        if function.method {
            let receiver = line.expect("name for the receiver")?;
            declare(slots, &receiver.text, 0, receiver.span)?;
        }
        while let Some(param) = line.next_if(|_| !function.rest) {
            declare(slots, param.text.trim_end_matches("..."), function.arguments() as usize, param.span)?;
            (function.params, function.rest) = (function.params + 1, param.text.ends_with("..."));
        }
        Ok(())
    }

    fn declare_global(&mut self, line: &mut Line<'_>) -> Checked {
        let label = line.expect("name")?;
        let visibility = match (line.accept("hidden"), line.accept("in")) {
            (false, false) => Visibility::Shared,
            (true, false) => Visibility::Hidden,
            (_, true) => Visibility::Module(ModuleId(line.number("module")?)),
        };
        let initial = if line.accept("=") { Some(self.constant(line)?) } else { None };
        self.add_global(label, visibility, initial).map(drop)
    }

    fn add_global(&mut self, label: &Word<'_>, visibility: Visibility, initial: Option<Const>) -> Checked<u32> {
        let (name, id) = (self.bytecode.texts.intern(name_of(&label.text)), self.bytecode.globals.len());
        self.bytecode.globals.push(Global { name, visibility, initial });
        declare(&mut self.globals, &label.text, id, label.span).map(|()| id as u32)
    }
}

/// The second pass.
impl Assembler {
    fn define(&mut self, mut line: Line<'_>) -> Checked {
        while line.label().is_some() {
            self.current.get_or_insert(0);
        }
        let Some(first) = line.next().filter(|first| first.bare() != ".global") else { return Ok(()) };
        if matches!(first.bare(), ".module" | ".function" | ".method") {
            (self.current, self.line) = (Some(self.current.map_or(0, |id| id + 1)), None);
            return Ok(());
        }
        let id = *self.current.get_or_insert(0);
        match first.bare() {
            ".local" => return Ok(()),
            ".captures" => self.bytecode.functions[id].captures = line.number("count")?,
            ".optional" => self.bytecode.functions[id].optional = line.number("count")?,
            ".line" => self.line = Some(line.number("line")?),
            ".catch" => {
                let mut target = || line.lookup(&self.scopes[id].targets, "label").map(Target);
                let catch = Catch { start: target()?, end: target()?, target: target()?, depth: line.number("depth")? };
                self.bytecode.functions[id].catches.push(catch);
            }
            other if other.starts_with('.') => return Err(unknown(first, "directive", DIRECTIVES)),
            _ => {
                let (op, span) = (self.instruction(first, &mut line, id)?, self.span(first, id));
                self.bytecode.functions[id].push(op, span);
            }
        }
        line.end()
    }

    /// Where an instruction's failure is reported: in the source that it came from, or else in this text.
    fn span(&self, mnemonic: &Word<'_>, function: usize) -> Span {
        let module = self.bytecode.modules.get(self.bytecode.functions[function].module.index());
        let is_own = module.is_some_and(|module| Arc::ptr_eq(&module.source, &self.source));
        self.line.map_or(if is_own { mnemonic.span } else { Span::default() }, Span::at_line)
    }

    fn instruction(&mut self, mnemonic: &Word<'_>, line: &mut Line<'_>, function: usize) -> Checked<Op> {
        let opcode = OPCODES.iter().find(|opcode| opcode.mnemonic == mnemonic.bare());
        let opcode = opcode.ok_or_else(|| unknown(mnemonic, "instruction", OPCODES.iter().map(|it| it.mnemonic)))?;
        let operands = opcode.operands.iter().map(|&(_, kind)| match (kind, opcode.mnemonic) {
            (OperandKind::Word(_), _) | (OperandKind::Count, "closure") if line.words.is_empty() => Ok(0),
            (OperandKind::Count, "pop" | "slide") if line.words.is_empty() => Ok(1),
            _ => self.operand(kind, line, function),
        });
        let operands = operands.collect::<Checked<Vec<_>>>().and_then(|operands| line.end().map(|()| operands));
        let operands = operands.map_err(|it| Mistake { help: it.help.or_else(|| Some(usage(opcode))), ..it })?;
        Ok(Op::decode(opcode.number, &operands).expect("each operand is of its kind"))
    }

    fn operand(&mut self, kind: OperandKind, line: &mut Line<'_>, function: usize) -> Checked<u32> {
        let (what, scope) = (kind.noun(), &self.scopes[function]);
        match kind {
            OperandKind::Slot if line.words.first().is_some_and(|word| word.bare().parse::<u32>().is_err()) => {
                line.lookup(&scope.slots, what)
            }
            OperandKind::Count | OperandKind::Slot | OperandKind::Module => line.number(what),
            OperandKind::Const => self.constant(line).map(|constant| self.constants.intern(constant).0),
            OperandKind::Target => line.lookup(&scope.targets, "label"),
            OperandKind::Text => Ok(self.bytecode.texts.intern(&line.expect(what)?.text).0),
            OperandKind::Function => line.lookup(&self.functions, what),
            OperandKind::Global => {
                let label = line.expect(what)?;
                let known = self.globals.get(&*label.text).copied();
                known.map_or_else(|| self.add_global(label, Visibility::Shared, None), Ok)
            }
            OperandKind::Word(words) => {
                let word = line.expect(what)?;
                let position = words.iter().position(|known| *known == word.bare()).map(|index| index as u32);
                position.ok_or_else(|| Mistake::new(word.span, format!("Expect one of: {}.", words.join(", "))))
            }
        }
    }

    fn constant(&mut self, line: &mut Line<'_>) -> Checked<Const> {
        let word = line.expect("constant")?;
        let refuse = |message| Mistake::new(word.span, message);
        Ok(match (word.quote, &*word.text) {
            (Some('"'), text) => Const::Text(self.bytecode.texts.intern(text)),
            (Some(_), text) => Const::Char(text.parse().map_err(|_| refuse("Single quotes hold one character."))?),
            (_, "nil") => Const::Nil,
            (_, "true") => Const::Bool(true),
            (_, "false") => Const::Bool(false),
            (_, "empty") => Const::Empty,
            (_, "unspecified") => Const::Unspecified,
            (_, text) if let Ok(value) = text.parse() => Const::Int(value),
            (_, text) if text.trim_start_matches(['+', '-']).bytes().all(|byte| byte.is_ascii_digit()) => {
                return Err(refuse("Expect an integer that fits in 64 bits."));
            }
            (_, text) if let Ok(value) = text.parse() => Const::Float(value),
            (_, text) if let Some(builtin) = builtin_named(text) => Const::Builtin(builtin),
            (_, text) if let Some((set, _)) = text.split_once('.') => {
                let known: Vec<_> = Builtin::in_set(set).map(|builtin| builtin.to_string()).collect();
                return Err(unknown(word, "built-in", known.iter().map(String::as_str)));
            }
            _ => {
                let help = "a string goes in double quotes, and a built-in is named with its set, as in asharp.sqrt";
                return Err(Mistake { help: Some(help.into()), ..refuse("Expect a constant.") });
            }
        })
    }
}
