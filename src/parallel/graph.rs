//! Values outside any engine, with their sharing and their cycles.

use std::ops::Range;

use crate::library::{Builtin, RecordKind, format_number};
use crate::tree::{FunctionId, ModuleId};

/// How many steps of a long path are shown at each end.
const PATH_ENDS: usize = 6;

/// A value.
#[derive(Clone, Copy, PartialEq)]
pub enum Item {
    Nil,
    Bool(bool),
    Float(f64),
    Int(i64),
    Char(char),
    Empty,
    Unspecified,
    Eof,
    Builtin(Builtin),
    /// An object, by its index in the graph.
    Node(usize),
    /// In a result, the caller's own object, by its index in the graph that the caller sent.
    Original(usize),
}

/// What an object is, and so what its parts mean. A program goes by its index in the parcel.
pub enum Kind {
    /// It is yet to be packed.
    Pending,
    /// No parts: a range of the graph's text.
    Text(Range<usize>),
    Bytes(Box<[u8]>),
    Big(bool, Box<[u64]>),
    List,
    Tuple,
    Pair,
    Record(RecordKind),
    /// Keys and values in turn.
    Map,
    /// Its class, and then names and fields in turn.
    Instance,
    /// Its name, its superclass, and then names and methods in turn.
    Class,
    /// What it has captured.
    Closure(usize, FunctionId),
    Variable,
    /// The receiver and the method.
    Bound,
    Module(usize, ModuleId),
}

/// An object.
pub struct Node {
    pub kind: Kind,
    pub parts: Range<usize>,
}

/// Objects that refer to each other.
#[derive(Default)]
pub struct Graph {
    pub nodes: Vec<Node>,
    pub parts: Vec<Item>,
    pub text: String,
}

impl Graph {
    /// The parts of a node.
    pub fn parts_of(&self, node: usize) -> &[Item] {
        &self.parts[self.nodes[node].parts.clone()]
    }

    /// About how many bytes it takes.
    pub fn footprint(&self) -> usize {
        // An engine's own values and objects are half the size.
        (size_of_val(&*self.nodes) + size_of_val(&*self.parts)) / 2 + self.text.len()
    }

    /// The node from which one was first reached, and the way from there as a script would write it.
    pub fn path_to(&self, mut node: usize) -> (Item, String) {
        let mut holders = vec![None; node + 1];
        for holder in (0..node).rev() {
            for (index, part) in self.parts_of(holder).iter().enumerate() {
                if let Item::Node(held) = *part
                    && (holder + 1..=node).contains(&held)
                {
                    holders[held] = Some((holder, index));
                }
            }
        }
        let mut steps = Vec::new();
        while let Some((holder, index)) = holders[node] {
            steps.extend(self.step(holder, index));
            node = holder;
        }
        if steps.len() > 2 * PATH_ENDS {
            steps.splice(PATH_ENDS..steps.len() - PATH_ENDS, ["...".into()]);
        }
        (Item::Node(node), steps.into_iter().rev().collect())
    }

    fn step(&self, holder: usize, index: usize) -> Option<String> {
        let before = || self.parts_of(holder)[index - 1];
        Some(match self.nodes[holder].kind {
            Kind::List | Kind::Tuple | Kind::Pair => format!("[{index}]"),
            Kind::Map if index.is_multiple_of(2) => ".<key>".into(),
            Kind::Map => match before() {
                Item::Float(number) => format!("[{}]", format_number(number)),
                key => self.text_of(key).map_or("[...]".into(), |key| format!("[{key:?}]")),
            },
            Kind::Instance if index == 0 => ".<class>".into(),
            Kind::Class if index == 1 => ".<superclass>".into(),
            Kind::Instance | Kind::Class => format!(".{}", self.text_of(before()).unwrap_or("<name>")),
            Kind::Closure(..) => ".<captured>".into(),
            Kind::Bound if index == 0 => ".this".into(),
            _ => return None,
        })
    }

    fn text_of(&self, item: Item) -> Option<&str> {
        let Item::Node(node) = item else { return None };
        let Kind::Text(range) = &self.nodes[node].kind else { return None };
        let text = &self.text[range.clone()];
        Some(&text[..text.floor_char_boundary(60)])
    }
}
