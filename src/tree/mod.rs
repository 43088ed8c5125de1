//! The tree: what each front end makes of a text, and what both engines start from.
//!
//! Everything is an expression, and every name is already resolved to a [`VarId`] or a [`GlobalId`]. Languages
//! differ only in which operators and built-ins they emit. Nodes live in one arena, so a deep tree drops without
//! recursion; a pass that recurses wraps each level in [`descend`](crate::source::descend).

mod expr;
mod facts;
mod operator;
mod optimise;
mod print;
mod scope;

use std::ops::{Index, IndexMut};
use std::sync::Arc;

pub use expr::{Const, Expr};
pub use operator::{Arithmetic, BinaryOp, Bitwise, Equality, Numbers, Order, UnaryOp};
pub use optimise::optimise;
pub use scope::Scopes;

use crate::source::{Source, Span};

/// Declares types that index a table.
macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident,)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(pub u32);

        impl $name {
            /// The position in its table.
            #[allow(dead_code, reason = "not every kind of id has a table")]
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}
pub(crate) use ids;

ids! {
    /// A node of the tree. Each has at most one parent.
    ExprId,
    /// A name or a string literal in [`Texts`].
    TextId,
    /// A local variable. Each has exactly one declaration.
    VarId,
    /// A global variable.
    GlobalId,
    /// A function, or a module's top-level code.
    FunctionId,
    /// A source file of the program. Module 0 is the one that runs.
    ModuleId,
    /// A loop, as `break` and `continue` name it.
    LoopId,
}

/// The distinct names and string literals of a program.
#[derive(Clone, Debug, Default)]
pub struct Texts(indexmap::IndexSet<Box<str>, foldhash::fast::RandomState>);

impl Texts {
    /// The id of `text`, which is added if it is new.
    pub fn intern(&mut self, text: &str) -> TextId {
        self.find(text).unwrap_or_else(|| TextId(self.0.insert_full(text.into()).0 as u32))
    }

    /// The id of `text`, if it is here.
    pub fn find(&self, text: &str) -> Option<TextId> {
        self.0.get_index_of(text).map(|index| TextId(index as u32))
    }

    /// Every text, in the order of the ids.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &str> {
        self.0.iter().map(|text| &**text)
    }
}

impl Index<TextId> for Texts {
    type Output = str;

    fn index(&self, id: TextId) -> &str {
        &self.0[id.index()]
    }
}

/// An expression and its place.
#[derive(Clone, Debug)]
pub struct Node {
    /// What it does.
    pub expr: Expr,
    /// Where a failure of this very operation is reported: the operator or name, not the whole expression.
    pub span: Span,
}

/// A function. It captures whichever variables of enclosing functions it mentions.
#[derive(Clone, Debug)]
pub struct Function {
    /// What printing and stack traces call it; empty if it is anonymous.
    pub name: TextId,
    /// The file that holds it.
    pub module: ModuleId,
    /// For a method, the variable that holds the receiver.
    pub receiver: Option<VarId>,
    /// One variable for each argument.
    pub params: Vec<VarId>,
    /// Whether the last parameter takes all further arguments, as a chain of pairs.
    pub rest: bool,
    /// How many of the last parameters a call may leave out. They are then [`Const::Unspecified`].
    pub optional: u32,
    /// The code, whose value is the result unless it returns first.
    pub body: ExprId,
}

/// Who can see a global.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Visibility {
    /// The host and every program run in the same engine, by name.
    Shared,
    /// The code of one imported module, and its importers as a property of it.
    Module(ModuleId),
    /// This run of this program alone: for a front end's own use.
    Hidden,
}

/// A global variable.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Global {
    /// Its name.
    pub name: TextId,
    /// Who can see it.
    pub visibility: Visibility,
    /// The value that it starts with, unless it has one already. Without one it starts undefined.
    pub initial: Option<Const>,
}

/// One source file of a program.
#[derive(Clone, Debug)]
pub struct Module {
    /// Its name and text.
    pub source: Arc<Source>,
    /// Its top-level code: a function that takes and captures nothing. Module 0's result is the program's.
    pub body: FunctionId,
}

/// A whole program, imported modules included.
#[derive(Clone, Debug, Default)]
pub struct Tree {
    /// By [`ExprId`].
    pub nodes: Vec<Node>,
    /// By [`TextId`].
    pub texts: Texts,
    /// The name of each [`VarId`].
    pub variables: Vec<TextId>,
    /// By [`GlobalId`].
    pub globals: Vec<Global>,
    /// By [`FunctionId`].
    pub functions: Vec<Function>,
    /// By [`ModuleId`].
    pub modules: Vec<Module>,
    /// The assigned variables that need a box even if they are not captured, since a continuation may copy their frame.
    pub boxed: Vec<VarId>,
    loops: u32,
    global_ids: foldhash::HashMap<(TextId, Visibility), GlobalId>,
}

impl Tree {
    /// Adds a node.
    #[inline]
    pub fn add(&mut self, expr: Expr, span: Span) -> ExprId {
        self.nodes.push(Node { expr, span });
        ExprId(self.nodes.len() as u32 - 1)
    }

    /// Adds a function.
    pub fn add_function(&mut self, function: Function) -> FunctionId {
        self.functions.push(function);
        FunctionId(self.functions.len() as u32 - 1)
    }

    /// A function's body, for a pass that is about to walk it.
    ///
    /// Operands lie before their operation, so a walk jumps about, and in a large program it would wait for each node to
    /// come from memory. This reads them in order first, which lets the processor fetch many at once.
    pub fn prefetch_body(&self, function: FunctionId) -> ExprId {
        const MOST_NODES: usize = 4096;
        let body = self.functions[function.index()].body;
        let previous = function.index().checked_sub(1).map_or(0, |index| self.functions[index].body.index());
        let nodes = self.nodes.get(previous..body.index()).unwrap_or_default();
        std::hint::black_box(nodes.iter().take(MOST_NODES).fold(0, |lines, node| lines | node.span.line));
        body
    }

    /// Makes a variable that is distinct from all others, whatever its name.
    pub fn new_variable(&mut self, name: TextId) -> VarId {
        self.variables.push(name);
        VarId(self.variables.len() as u32 - 1)
    }

    /// Makes the label for a loop.
    pub fn new_loop(&mut self) -> LoopId {
        self.loops += 1;
        LoopId(self.loops - 1)
    }

    /// The global of this name and visibility. On first mention, `initial` is asked for its starting value.
    pub fn global(
        &mut self,
        name: TextId,
        visibility: Visibility,
        initial: impl FnOnce(&str) -> Option<Const>,
    ) -> GlobalId {
        *self.global_ids.entry((name, visibility)).or_insert_with(|| {
            self.globals.push(Global { name, visibility, initial: initial(&self.texts[name]) });
            GlobalId(self.globals.len() as u32 - 1)
        })
    }
}

impl Index<ExprId> for Tree {
    type Output = Node;

    fn index(&self, id: ExprId) -> &Node {
        &self.nodes[id.index()]
    }
}

impl IndexMut<ExprId> for Tree {
    fn index_mut(&mut self, id: ExprId) -> &mut Node {
        &mut self.nodes[id.index()]
    }
}
