//! `.wbc`, Weft's own format. docs/bytecode.md gives the layout.

use std::path::Path;
use std::sync::Arc;

use super::Flaw;
use super::cursor::Cursor;
use crate::bytecode::{Bytecode, Catch, Function, OPCODES, Op, OperandKind, Target, Verified, builtin_named};
use crate::source::{Source, Span};
use crate::tree::{Const, FunctionId, Global, Module, ModuleId, TextId, Texts, Visibility};

/// The first bytes of a file.
pub const MAGIC: &[u8] = b"\x89WBC";

/// The version that is written, and the newest that is read.
const VERSION: u32 = 1;

/// The first byte of a constant.
mod tag {
    pub const NIL: u8 = 0;
    pub const FALSE: u8 = 1;
    pub const TRUE: u8 = 2;
    pub const FLOAT: u8 = 3;
    pub const INT: u8 = 4;
    pub const CHAR: u8 = 5;
    pub const TEXT: u8 = 6;
    pub const EMPTY: u8 = 7;
    pub const UNSPECIFIED: u8 = 8;
    pub const BUILTIN: u8 = 9;
}

/// Each argument of a function takes a byte, so that a small file cannot ask for a huge frame.
mod argument {
    pub const PLAIN: u8 = 0;
    pub const RECEIVER: u8 = 1;
    pub const REST: u8 = 2;
    pub const OPTIONAL: u8 = 3;
}

fn argument_kinds(function: &Function) -> impl Iterator<Item = u8> {
    let plain = std::iter::repeat_n(
        argument::PLAIN,
        function.params.saturating_sub(function.optional + u32::from(function.rest)) as usize,
    );
    function
        .method
        .then_some(argument::RECEIVER)
        .into_iter()
        .chain(plain)
        .chain(std::iter::repeat_n(argument::OPTIONAL, function.optional as usize))
        .chain(function.rest.then_some(argument::REST))
}

/// Encodes a program. The result depends neither on the time nor on the folder in which it was compiled.
pub fn write(program: &Verified) -> Vec<u8> {
    let bytecode = program.bytecode();
    let mut writer = Writer { bytecode, used: Default::default(), out: Vec::new() };
    writer.list(&bytecode.constants, |writer, &constant| writer.constant(constant));
    writer.list(&bytecode.globals, Writer::global);
    writer.list(&bytecode.functions, Writer::function);
    writer.list(&bytecode.modules, Writer::module);

    // The texts go first, but only now is it known which of them are used.
    let (tables, used) = (std::mem::take(&mut writer.out), std::mem::take(&mut writer.used));
    writer.list(used, |writer, id| writer.spell(&bytecode.texts[id]));
    seal(&[writer.out, tables].concat())
}

/// Puts a header in front of a file's content.
pub fn seal(content: &[u8]) -> Vec<u8> {
    let header = [VERSION, content.len() as u32, crc32fast::hash(content)].map(u32::to_le_bytes);
    [MAGIC, header.as_flattened(), content].concat()
}

struct Writer<'a> {
    bytecode: &'a Bytecode,
    /// The texts that have been mentioned, by their numbers in the file.
    used: indexmap::IndexSet<TextId, foldhash::fast::RandomState>,
    out: Vec<u8>,
}

impl Writer<'_> {
    fn number(&mut self, mut number: u32) {
        while number >= 0x80 {
            self.out.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.out.push(number as u8);
    }

    fn list<T>(
        &mut self,
        items: impl IntoIterator<Item = T, IntoIter: ExactSizeIterator>,
        each: impl Fn(&mut Self, T),
    ) {
        let items = items.into_iter();
        self.number(items.len() as u32);
        items.for_each(|item| each(self, item));
    }

    fn spell(&mut self, text: &str) {
        self.number(text.len() as u32);
        self.out.extend(text.bytes());
    }

    fn text_id(&mut self, id: TextId) {
        let number = self.used.insert_full(id).0;
        self.number(number as u32);
    }

    fn constant(&mut self, constant: Const) {
        self.out.push(match constant {
            Const::Nil => tag::NIL,
            Const::Bool(false) => tag::FALSE,
            Const::Bool(true) => tag::TRUE,
            Const::Float(_) => tag::FLOAT,
            Const::Int(_) => tag::INT,
            Const::Char(_) => tag::CHAR,
            Const::Text(_) => tag::TEXT,
            Const::Empty => tag::EMPTY,
            Const::Unspecified => tag::UNSPECIFIED,
            Const::Builtin(_) => tag::BUILTIN,
        });
        match constant {
            Const::Float(value) => self.out.extend(value.to_le_bytes()),
            Const::Int(value) => self.out.extend(value.to_le_bytes()),
            Const::Char(value) => self.number(value.into()),
            Const::Text(text) => self.text_id(text),
            Const::Builtin(builtin) => self.spell(&builtin.to_string()),
            Const::Nil | Const::Bool(_) | Const::Empty | Const::Unspecified => {}
        }
    }

    fn global(&mut self, global: &Global) {
        self.text_id(global.name);
        self.number(match global.visibility {
            Visibility::Shared => 0,
            Visibility::Hidden => 1,
            Visibility::Module(module) => 2 + module.0,
        });
        self.list(global.initial, Self::constant);
    }

    fn function(&mut self, function: &Function) {
        self.text_id(function.name);
        self.number(function.module.0);
        self.number(function.arguments());
        self.out.extend(argument_kinds(function));
        self.number(function.captures);
        self.list(function.code.iter().zip(&function.spans), |writer, (op, span)| {
            writer.out.push(op.opcode().number);
            op.for_each_operand(|kind, operand| match kind {
                OperandKind::Text => writer.text_id(TextId(operand)),
                _ => writer.number(operand),
            });
            writer.number(span.line);
        });
        self.list(&function.catches, |writer, catch| {
            [catch.start.0, catch.end.0, catch.target.0, catch.depth]
                .into_iter()
                .for_each(|field| writer.number(field));
        });
    }

    fn module(&mut self, module: &Module) {
        let folder = Path::new(&self.bytecode.modules[0].source.name).parent();
        let relative = folder.and_then(|folder| Path::new(&module.source.name).strip_prefix(folder).ok()?.to_str());
        self.spell(relative.unwrap_or(&module.source.name));
        self.number(module.body.0);
    }
}

/// Decodes a program, which has yet to be verified.
pub fn read(bytes: &[u8]) -> Result<Bytecode, Flaw> {
    let mut reader = Reader { cursor: open(bytes)?, texts: Texts::default() };
    reader.list("texts", Reader::new_text)?;
    let constants = reader.list("constants", Reader::constant)?;
    let globals = reader.list("globals", Reader::global)?;
    let functions = reader.list("functions", Reader::function)?;
    let modules = reader.list("modules", Reader::module)?;
    reader.cursor.finish()?;
    Ok(Bytecode { texts: reader.texts, constants, globals, functions, modules })
}

/// Checks the header against the content, and gives a cursor at the content.
fn open(bytes: &[u8]) -> Result<Cursor<'_>, Flaw> {
    let mut cursor = Cursor::after(MAGIC, bytes)?;
    match cursor.word("the version")? {
        VERSION => {}
        0 => return Err(cursor.flaw("it is damaged: there is no version 0")),
        newer => {
            return Err(cursor.flaw(format_args!("its version, {newer}, is newer than this Weft reads ({VERSION})")));
        }
    }
    let (length, checksum) = (cursor.word("the length")? as usize, cursor.word("the checksum")?);
    let (content, end) = (cursor.rest(), bytes.len());
    let start = end - content.len();
    if content.len() != length {
        let cause = if content.len() < length { "truncated" } else { "damaged" };
        return Err(format!("it is {cause}: it ends at byte {end}, but should end at byte {}", start + length));
    }
    if crc32fast::hash(content) != checksum {
        return Err(format!("it is damaged: the checksum does not match bytes {start} to {end}"));
    }
    Ok(cursor)
}

struct Reader<'a> {
    cursor: Cursor<'a>,
    texts: Texts,
}

impl<'a> Reader<'a> {
    fn number(&mut self, what: &str) -> Result<u32, Flaw> {
        let mut number = 0_u64;
        for shift in (0..u32::BITS).step_by(7) {
            let byte = self.cursor.byte(what)?;
            number |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80
                && let Ok(number) = u32::try_from(number)
            {
                return Ok(number);
            }
        }
        Err(self.cursor.flaw(format_args!("a number is too large, in {what}")))
    }

    fn list<T>(&mut self, what: &str, each: impl Fn(&mut Self) -> Result<T, Flaw>) -> Result<Vec<T>, Flaw> {
        let count = self.number(what)?;
        (0..self.cursor.check_count(count, what)?).map(|_| each(self)).collect()
    }

    fn spelling(&mut self, what: &str) -> Result<&'a str, Flaw> {
        let length = self.number(what)?;
        self.cursor.text(length as usize, what)
    }

    fn new_text(&mut self) -> Result<(), Flaw> {
        let (text, expected) = (self.spelling("a text")?, self.texts.iter().len());
        if self.texts.intern(text).index() == expected { Ok(()) } else { Err(self.cursor.flaw("a text is repeated")) }
    }

    fn text_id(&mut self, what: &str) -> Result<TextId, Flaw> {
        let id = TextId(self.number(what)?);
        if id.index() >= self.texts.iter().len() {
            return Err(self.cursor.flaw(format_args!("there is no text {}, for {what}", id.0)));
        }
        Ok(id)
    }

    fn constant(&mut self) -> Result<Const, Flaw> {
        const WHAT: &str = "a constant";
        Ok(match self.cursor.byte(WHAT)? {
            tag::NIL => Const::Nil,
            tag::FALSE => Const::Bool(false),
            tag::TRUE => Const::Bool(true),
            tag::FLOAT => Const::Float(f64::from_le_bytes(self.cursor.array(WHAT)?)),
            tag::INT => Const::Int(i64::from_le_bytes(self.cursor.array(WHAT)?)),
            tag::CHAR => Const::Char(
                char::from_u32(self.number(WHAT)?).ok_or_else(|| self.cursor.flaw("a character is invalid"))?,
            ),
            tag::TEXT => Const::Text(self.text_id(WHAT)?),
            tag::EMPTY => Const::Empty,
            tag::UNSPECIFIED => Const::Unspecified,
            tag::BUILTIN => {
                let name = self.spelling(WHAT)?;
                let unknown = || self.cursor.flaw(format_args!("this Weft has no built-in {name:?}"));
                Const::Builtin(builtin_named(name).ok_or_else(unknown)?)
            }
            other => return Err(self.cursor.flaw(format_args!("there is no kind of constant {other}"))),
        })
    }

    fn global(&mut self) -> Result<Global, Flaw> {
        let name = self.text_id("a global")?;
        let visibility = match self.number("a global")? {
            0 => Visibility::Shared,
            1 => Visibility::Hidden,
            module => Visibility::Module(ModuleId(module - 2)),
        };
        match self.list("initial values", Self::constant)?[..] {
            [_, _, ..] => Err(self.cursor.flaw("a global has several initial values")),
            ref initial => Ok(Global { name, visibility, initial: initial.first().copied() }),
        }
    }

    fn function(&mut self) -> Result<Function, Flaw> {
        const WHAT: &str = "a function";
        let (name, module, arguments) = (self.text_id(WHAT)?, ModuleId(self.number(WHAT)?), self.number(WHAT)?);
        let kinds = self.cursor.take(arguments as usize, WHAT)?;
        let (method, rest) = (kinds.first() == Some(&argument::RECEIVER), kinds.last() == Some(&argument::REST));
        let optional = kinds.iter().filter(|kind| **kind == argument::OPTIONAL).count() as u32;
        let mut function =
            Function { method, rest, optional, params: arguments - u32::from(method), ..Function::new(name, module) };
        if !argument_kinds(&function).eq(kinds.iter().copied()) {
            return Err(self.cursor.flaw("a function's arguments are of unknown kinds"));
        }
        function.captures = self.number(WHAT)?;
        (function.code, function.spans) = self.list("instructions", Self::instruction)?.into_iter().unzip();
        function.catches = self.list("catches", |reader| {
            let mut field = || reader.number("a catch");
            Ok(Catch { start: Target(field()?), end: Target(field()?), target: Target(field()?), depth: field()? })
        })?;
        Ok(function)
    }

    fn instruction(&mut self) -> Result<(Op, Span), Flaw> {
        const WHAT: &str = "an instruction";
        let number = self.cursor.byte(WHAT)?;
        let Some(opcode) = OPCODES.get(usize::from(number)) else {
            return Err(self.cursor.flaw(format_args!("there is no opcode {number}")));
        };
        let operands = &mut [0; Op::MOST_OPERANDS][..opcode.operands.len()];
        for operand in &mut *operands {
            *operand = self.number(WHAT)?;
        }
        let invalid = || self.cursor.flaw(format_args!("'{}' has an invalid operand", opcode.mnemonic));
        Ok((Op::decode(number, operands).ok_or_else(invalid)?, Span::at_line(self.number(WHAT)?)))
    }

    fn module(&mut self) -> Result<Module, Flaw> {
        let source = Arc::new(Source::new(self.spelling("a module's name")?, ""));
        Ok(Module { source, body: FunctionId(self.number("a module")?) })
    }
}
