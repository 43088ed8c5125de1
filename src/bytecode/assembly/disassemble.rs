//! From bytecode to text.

use std::fmt::{self, Display, Formatter};
use std::sync::Arc;

use super::{name_of, words};
use crate::bytecode::{Bytecode, Flow, Function, Op, OperandKind, Target, Verified};
use crate::tree::{TextId, Visibility};

/// How many characters of a source line a comment shows.
const LONGEST_QUOTATION: usize = 100;

/// A program as text that assembles to one that behaves the same.
pub fn disassemble(program: &Verified) -> impl Display {
    fmt::from_fn(|f| Listing::new(program.bytecode()).write(f))
}

/// A function's or global's name, with a number if it needs one to be unique.
#[derive(Clone, Copy)]
struct Label<'a>(&'a str, Option<u32>);

impl Display for Label<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let label = self.1.map_or_else(|| self.0.into(), |number| format!("{}#{number}", self.0));
        if words::is_bare(&label) { f.write_str(&label) } else { write!(f, "{label:?}") }
    }
}

/// Gives out labels, counting the uses of each name.
fn labeller<'a>(bytecode: &'a Bytecode) -> impl FnMut(TextId) -> Label<'a> {
    let mut uses = foldhash::HashMap::<TextId, u32>::default();
    move |id| {
        let (name, uses) = (&bytecode.texts[id], *uses.entry(id).and_modify(|uses| *uses += 1).or_insert(1));
        Label(name, (uses > 1 || name.is_empty() || name_of(name) != name).then_some(uses))
    }
}

struct Listing<'a> {
    bytecode: &'a Bytecode,
    /// For each module, its functions other than its body.
    members: Vec<Vec<usize>>,
    functions: Vec<Label<'a>>,
    globals: Vec<Label<'a>>,
}

impl<'a> Listing<'a> {
    fn new(bytecode: &'a Bytecode) -> Self {
        let bodies: foldhash::HashSet<_> = bytecode.modules.iter().map(|module| module.body.index()).collect();
        let mut members = vec![Vec::new(); bytecode.modules.len()];
        for (id, function) in bytecode.functions.iter().enumerate().filter(|(id, _)| !bodies.contains(id)) {
            members[function.module.index()].push(id);
        }
        let (mut functions, mut label) = (vec![Label("", None); bytecode.functions.len()], labeller(bytecode));
        members.iter().flatten().for_each(|&id| functions[id] = label(bytecode.functions[id].name));
        let globals = bytecode.globals.iter().map(|global| global.name).map(labeller(bytecode)).collect();
        Self { bytecode, members, functions, globals }
    }

    fn write(&self, f: &mut Formatter<'_>) -> fmt::Result {
        // The modules of an assembly file may all have that one text as their source.
        let mut split = foldhash::HashMap::<_, Vec<_>>::default();
        for (id, (module, members)) in self.bytecode.modules.iter().zip(&self.members).enumerate() {
            writeln!(f, "{}.module {:?}", if id > 0 { "\n" } else { "" }, module.source.name)?;
            if id == 0 {
                self.write_globals(f)?;
            }
            let source = &module.source;
            let lines =
                split.entry(Arc::as_ptr(source)).or_insert_with(|| source.text.lines().map(str::trim).collect());
            self.write_code(f, &self.bytecode.functions[module.body.index()], lines)?;
            for &member in members {
                let function = &self.bytecode.functions[member];
                write_heading(f, function, self.functions[member])?;
                self.write_code(f, function, lines)?;
            }
        }
        Ok(())
    }

    fn write_globals(&self, f: &mut Formatter<'_>) -> fmt::Result {
        for (global, label) in self.bytecode.globals.iter().zip(&self.globals) {
            write!(f, ".global {label}")?;
            match global.visibility {
                Visibility::Shared => {}
                Visibility::Hidden => write!(f, " hidden")?,
                Visibility::Module(module) => write!(f, " in {}", module.0)?,
            }
            if let Some(initial) = global.initial {
                write!(f, " = {}", initial.literal(&self.bytecode.texts))?;
            }
            writeln!(f)?;
        }
        Ok(())
    }

    fn write_code(&self, f: &mut Formatter<'_>, function: &Function, lines: &[&str]) -> fmt::Result {
        let targets = targets(function);
        let label = |target: Target| targets.binary_search(&target).map(|index| format!("L{}", index + 1)).ok();
        let mut line = 0;
        for index in 0..=function.code.len() {
            if let Some(label) = label(Target(index as u32)) {
                writeln!(f, "{label}:")?;
            }
            let Some(&op) = function.code.get(index) else { break };
            if std::mem::replace(&mut line, function.spans[index].line) != line {
                write_line(f, line, lines)?;
            }
            self.write_instruction(f, op, |target| label(target).unwrap_or_default())?;
        }
        function.catches.iter().try_for_each(|catch| {
            let labels = [catch.start, catch.end, catch.target].map(|target| label(target).unwrap_or_default());
            writeln!(f, ".catch {} {}", labels.join(" "), catch.depth)
        })
    }

    fn write_instruction(&self, f: &mut Formatter<'_>, op: Op, label: impl Fn(Target) -> String) -> fmt::Result {
        let Bytecode { texts, constants, .. } = self.bytecode;
        let mut result = write!(f, "    {}", op.opcode().mnemonic);
        op.for_each_operand(|kind, operand| {
            let index = operand as usize;
            result = result.and_then(|()| match kind {
                OperandKind::Count | OperandKind::Slot | OperandKind::Module => write!(f, " {operand}"),
                OperandKind::Const => write!(f, " {}", constants[index].literal(texts)),
                OperandKind::Target => write!(f, " {}", label(Target(operand))),
                OperandKind::Text => write!(f, " {}", Label(&texts[TextId(operand)], None)),
                OperandKind::Global => write!(f, " {}", self.globals[index]),
                OperandKind::Function => write!(f, " {}", self.functions[index]),
                OperandKind::Word(words) => write!(f, " {}", words[index]),
            });
        });
        result.and_then(|()| writeln!(f))
    }
}

fn write_heading(f: &mut Formatter<'_>, function: &Function, label: Label<'_>) -> fmt::Result {
    let (directive, receiver) = if function.method { (".method", " this") } else { (".function", "") };
    write!(f, "\n{directive} {label}{receiver}")?;
    (u32::from(function.method)..function.arguments()).try_for_each(|slot| write!(f, " p{slot}"))?;
    writeln!(f, "{}", if function.rest { "..." } else { "" })?;
    if function.optional > 0 {
        writeln!(f, ".optional {}", function.optional)?;
    }
    if function.captures > 0 { writeln!(f, ".captures {}", function.captures) } else { Ok(()) }
}

fn write_line(f: &mut Formatter<'_>, line: u32, lines: &[&str]) -> fmt::Result {
    let Some(text) = line.checked_sub(1).and_then(|index| lines.get(index as usize)) else {
        return writeln!(f, ".line {line}");
    };
    let mut characters = text.chars().map(|character| if character.is_control() { ' ' } else { character });
    let shown: String = characters.by_ref().take(LONGEST_QUOTATION).collect();
    writeln!(f, ".line {line:<21} ; {shown}{}", if characters.next().is_some() { " ..." } else { "" })
}

/// Every place in a function that needs a label, in order.
fn targets(function: &Function) -> Vec<Target> {
    let jumps = function.code.iter().filter_map(|op| match op.flow() {
        Flow::Jump(target) | Flow::Branch(target) => Some(target),
        Flow::Onward | Flow::Leave => None,
    });
    let catches = function.catches.iter().flat_map(|catch| [catch.start, catch.end, catch.target]);
    let mut targets: Vec<_> = jumps.chain(catches).collect();
    targets.sort_unstable();
    targets.dedup();
    targets
}
