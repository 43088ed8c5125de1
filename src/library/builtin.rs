//! The catalogue of built-in functions. Each has a lasting name such as `asharp.sqrt`, by which files refer to it.

use super::{Engine, Fault, Primitive};

/// A built-in function's code. The number of arguments has been checked.
pub type Native<E> = fn(&mut E, &[<E as Engine>::Value]) -> Result<<E as Engine>::Value, Fault>;

/// What a built-in does that an engine has to know of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Control {
    /// Makes a fiber.
    Create,
    /// Runs the fiber that is its receiver, and hands it a value.
    Resume,
    /// Stops the fiber that runs, and hands its resumer a value.
    Yield,
    /// Gives the continuation of its call.
    Capture,
    /// Takes a continuation and a value, and returns the value from the call that captured it.
    Reinstate,
    /// Takes the name of a language and a text, and runs that as a piece of the program.
    Run,
    /// May give an integer, though its arguments hold none.
    Integers,
    /// The same, and its result is as constant as its argument.
    IntegerLiteral,
    /// Reads the trace of the latest catch.
    Traces,
}

/// The name of a built-in, and how many arguments it takes.
#[derive(Debug)]
pub struct Signature {
    pub(super) name: &'static str,
    pub(super) least: u8,
    pub(super) most: Option<u8>,
    pub(super) primitive: Option<Primitive>,
    pub(super) control: Option<Control>,
}

/// Declares a module's built-ins, one to a line: `"name" (least, most) => function`, with `_` for no most.
/// `as Primitive` before the arrow declares its fast path, and `with Control` what else an engine has to know.
macro_rules! builtins {
    (@most _) => { None };
    (@most $most:literal) => { Some($most) };
    (@maybe $type:ident) => { None };
    (@maybe $type:ident $variant:ident) => { Some($crate::library::$type::$variant) };
    ($($name:literal ($least:literal, $most:tt) $(as $primitive:ident)? $(with $control:ident)? => $function:expr,)*) => {
        pub(in crate::library) const SIGNATURES: &[$crate::library::builtin::Signature] = &[$(
            $crate::library::builtin::Signature {
                name: $name,
                least: $least,
                most: $crate::library::builtin::builtins!(@most $most),
                primitive: $crate::library::builtin::builtins!(@maybe Primitive $($primitive)?),
                control: $crate::library::builtin::builtins!(@maybe Control $($control)?),
            }
        ),*];

        pub(in crate::library) fn native<E: $crate::library::Engine>(index: usize) -> $crate::library::Native<E> {
            let natives: &[$crate::library::Native<E>] = const { &[$($function),*] };
            natives[index]
        }
    };
}
pub(super) use builtins;

/// Lists the modules that declare built-ins, each with the set that its names belong to.
macro_rules! tables {
    ($($set:literal => $($module:ident)::+,)*) => {
        const TABLES: &[(&str, &[Signature])] = &[$(($set, super::$($module)::+::SIGNATURES)),*];

        fn native<E: Engine>(table: usize, index: usize) -> Native<E> {
            let tables: &[fn(usize) -> Native<E>] = const { &[$(super::$($module)::+::native::<E>),*] };
            tables[table](index)
        }
    };
}

tables! {
    "list" => list,
    "list" => transform,
    "map" => map,
    "string" => string,
    "fiber" => fiber::methods,
    "set" => set::methods,
    "heap" => priority::methods,
    "bytes" => bytes::methods,
    "asharp" => asharp::maths::coercing,
    "asharp" => asharp::values,
    "asharp" => asharp::system,
    "asharp" => fiber::functions,
    "asharp" => asharp::added,
    "asharp" => integer,
    "asharp" => sequence,
    "asharp" => range,
    "asharp" => set::functions,
    "asharp" => priority::functions,
    "asharp" => bytes::functions,
    "asharp" => format,
    "asharp" => rethrow,
    "std:json" => standard::json,
    "std:csv" => standard::csv,
    "std:regex" => standard::regex,
    "std:image" => standard::image,
    "lox" => asharp::maths::strict,
    "lox" => asharp::values,
    "lox" => asharp::system,
    "lox" => lox,
    "cvm" => cvm,
    "decaf" => decaf,
    "quartz" => quartz,
    "scheme" => scheme::lists,
    "scheme" => scheme::numbers,
    "scheme" => scheme::integers,
    "scheme" => scheme::equivalence,
    "scheme" => scheme::characters,
    "scheme" => scheme::sequences,
    "scheme" => scheme::strings,
    "scheme" => scheme::records,
    "scheme" => scheme::inexact,
    "scheme" => scheme::bytevectors,
    "scheme" => scheme::hashing,
    "scheme" => scheme::ports,
    "scheme" => scheme::ports::input,
    "scheme" => scheme::ports::output,
    "scheme" => scheme::dynamic,
    "scheme" => scheme::control,
    "r7rs" => scheme::r7rs,
}

/// How many of the tables, from the first, hold the methods of a type.
const METHOD_TABLES: usize = 8;

/// Whether scripts may use a name. One that starts with `%` is for a front end alone.
pub fn is_public_name(name: &str) -> bool {
    !name.starts_with('%')
}

/// A built-in function or method. A method takes its receiver as its first argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Builtin {
    table: u8,
    index: u8,
}

impl Builtin {
    /// The built-ins of a set: a language's name, or that of a type for its methods.
    pub fn in_set(set: &str) -> impl Iterator<Item = Self> {
        let tables = TABLES.iter().zip(0..).filter(move |((name, _), _)| *name == set);
        tables.flat_map(|((_, signatures), table)| (0..signatures.len() as u8).map(move |index| Self { table, index }))
    }

    /// The built-in of this set and name.
    pub fn find(set: &str, name: &str) -> Option<Self> {
        TABLES.iter().zip(0..).filter(|((other, _), _)| *other == set).find_map(|((_, signatures), table)| {
            let index = signatures.iter().position(|signature| signature.name == name)?;
            Some(Self { table, index: index as u8 })
        })
    }

    /// The set that it belongs to.
    pub fn set(self) -> &'static str {
        TABLES[usize::from(self.table)].0
    }

    /// Its name within its set.
    pub fn name(self) -> &'static str {
        self.signature().name
    }

    /// Whether it is a method, whose first argument is the receiver.
    pub fn is_method(self) -> bool {
        usize::from(self.table) < METHOD_TABLES
    }

    /// Its fast path, if it has one for so many arguments, a receiver included.
    pub fn primitive(self, count: usize) -> Option<Primitive> {
        self.signature().primitive.filter(|primitive| primitive.arity() == count)
    }

    /// What it does that an engine has to know of, if anything.
    pub fn control(self) -> Option<Control> {
        self.signature().control
    }

    /// Whether a program that has it may have integers.
    pub fn may_give_integers(self) -> bool {
        let has_doubles_alone =
            self.is_method() || matches!(self.set(), "asharp" | "lox") || self.set().starts_with("std:");
        !has_doubles_alone || matches!(self.control(), Some(Control::Integers | Control::IntegerLiteral))
    }

    /// Whether it passes control elsewhere. An engine does that in place of running its code, in an ordinary call.
    pub fn switches(self) -> bool {
        use Control::*;
        matches!(self.control(), Some(Resume | Yield | Capture | Reinstate | Run))
    }

    /// The method of this name that has a fast path for so many arguments, a receiver included.
    pub fn primitive_method(name: &str, count: usize) -> Option<Self> {
        let mut tables = TABLES.iter().zip(0..).take(METHOD_TABLES);
        let fits = |it: &Signature| it.primitive.is_some_and(|primitive| primitive.arity() == count) && it.name == name;
        tables.find_map(|((_, signatures), table)| Some(Self { table, index: signatures.iter().position(fits)? as u8 }))
    }

    /// The least and the most arguments that it takes, a receiver included.
    pub fn arity(self) -> (usize, Option<usize>) {
        (self.signature().least.into(), self.signature().most.map(usize::from))
    }

    /// Fails unless it takes `count` arguments, a receiver included.
    #[inline]
    pub fn check_arity(self, count: usize) -> Result<(), Fault> {
        let (least, most) = self.arity();
        if count >= least && most.is_none_or(|most| count <= most) {
            return Ok(());
        }
        let receiver = usize::from(self.is_method() && count > 0);
        let fault = Fault::arity(least - receiver, most.map(|most| most - receiver), count - receiver);
        let is_pop = (self.set(), self.name()) == ("list", "pop");
        Err(if is_pop {
            fault.with_help("pop() takes the last element, and remove(i) the one at an index")
        } else {
            fault
        })
    }

    /// Its code for one engine.
    pub fn native<E: Engine>(self) -> Native<E> {
        native(self.table.into(), self.index.into())
    }

    /// Two bytes that stand for it within this process.
    pub fn to_bytes(self) -> [u8; 2] {
        [self.table, self.index]
    }

    /// The reverse of [`Builtin::to_bytes`].
    pub fn from_bytes([table, index]: [u8; 2]) -> Self {
        Self { table, index }
    }

    #[inline]
    fn signature(self) -> &'static Signature {
        &TABLES[usize::from(self.table)].1[usize::from(self.index)]
    }
}

impl std::fmt::Display for Builtin {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}.{}", self.set(), self.name())
    }
}
