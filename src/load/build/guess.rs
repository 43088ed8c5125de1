//! Guesses what a call in a loop will reach, so that it can be inlined behind a guard.
//!
//! A function is loaded at its first call, so its frame shows real arguments. A guess follows a slot back through the
//! actions that have been built, to those, to a global or to the action that makes the object. A wrong one costs only time.

use smallvec::{SmallVec, smallvec};

use super::Builder;
use crate::heap::{Boxed, Class, Closure, Code, Gc, Instance, List, Text, Value};
use crate::library::{Builtin, Primitive};
use crate::load::graph::Graph;
use crate::load::{Action, Arg, CLOSURE, HEADER, Offset, Operation, SLOT};

/// How many actions one guess may look at.
const MOST_VISITED: u32 = 512;
/// How many elements of a list must agree for a guess at any of them.
const MOST_SAMPLES: usize = 8;

/// What a call is likely to reach.
#[derive(Clone, Copy)]
pub enum Likely<'a> {
    /// Some closure of this function.
    Code(&'a Code),
    Builtin(Builtin),
}

/// A place in what has been built: so many of the blocks that were started, and so many actions of the last.
#[derive(Clone, Copy)]
struct Moment {
    blocks: usize,
    actions: usize,
}

enum Guess<'a> {
    /// Values that it has been seen to have.
    Samples(SmallVec<[Value; MOST_SAMPLES]>),
    /// The object that an action makes.
    Made(&'a Action, Moment),
}

/// One way to take an object apart.
#[derive(Clone, Copy)]
enum Part {
    Content,
    Capture(u32),
    Field(Gc<Text>),
    Element,
}

impl<'b> Builder<'b> {
    /// What the value is likely to be that has `below` others above it, if it can be called.
    pub(super) fn likely_callee(&self, below: u32) -> Option<Likely<'b>> {
        match self.guess(below, false)? {
            Guess::Made(Action { operation: Operation::Closure(code), .. }, _) => Some(Likely::Code(code.get())),
            Guess::Made(..) => None,
            Guess::Samples(values) => {
                let code = agreed(&values, |value| Some(Code::of(value.to()?).to_ref()));
                code.map(|code| Likely::Code(code.get()))
                    .or_else(|| agreed(&values, Value::as_builtin).map(Likely::Builtin))
            }
        }
    }

    /// The method of this name that the same value is likely to have.
    pub(super) fn likely_method(&self, below: u32, name: Gc<Text>) -> Option<&'b Code> {
        self.method_of(self.guess(below, false)?, name)
    }

    /// The same for an operator. What a loop gives new values by operators is likely to keep its class.
    pub(super) fn likely_operator(&self, below: u32, name: Gc<Text>) -> Option<&'b Code> {
        self.method_of(self.guess(below, true)?, name)
    }

    fn method_of(&self, guess: Guess<'_>, name: Gc<Text>) -> Option<&'b Code> {
        let method = |class: Gc<Class>| Some(Code::of(class.method(name)?).to_ref());
        let code = match guess {
            Guess::Made(Action { operation: Operation::New(shape), .. }, _) => method(shape.class),
            Guess::Made(..) => None,
            Guess::Samples(values) => agreed(&values, |value| method(value.to::<Instance>()?.shape().class)),
        };
        Some(code?.get())
    }

    /// Whether a slot may be that of a variable which a loop assigns, so that its first value says little.
    fn varies(&self, slot: Offset) -> bool {
        let position = ((if slot < 0 { slot } else { slot - HEADER }) / SLOT + self.arguments as Offset) as u32;
        let owner = self.under_way().find(|(_, activation)| activation.base <= position);
        slot != CLOSURE && owner.is_some_and(|(origin, it)| it.outline.varies(origin.code.get(), position - it.base))
    }

    fn guess(&self, below: u32, trusts_first_values: bool) -> Option<Guess<'_>> {
        let now = Moment { blocks: self.started.len(), actions: usize::MAX };
        Search { builder: self, fuel: MOST_VISITED, trusts_first_values }.operand(self.peek(below), now)
    }
}

/// What `describe` says of all the values, if it says the same.
fn agreed<T: PartialEq>(values: &[Value], describe: impl Fn(Value) -> Option<T>) -> Option<T> {
    let first = describe(*values.first()?);
    values[1..].iter().all(|&value| describe(value) == first).then_some(first)?
}

struct Search<'a, 'b> {
    builder: &'a Builder<'b>,
    fuel: u32,
    /// Whether to go by the value that a variable has before a loop that assigns it.
    trusts_first_values: bool,
}

impl<'a> Search<'a, '_> {
    fn operand(&mut self, arg: Arg, mut moment: Moment) -> Option<Guess<'a>> {
        let builder = self.builder;
        let slot = match arg {
            Arg::Const(value) => return Some(Guess::Samples(smallvec![value])),
            Arg::Slot(slot) => slot,
        };
        while let Some(last) = moment.blocks.checked_sub(1) {
            let actions = &builder.graph[builder.started[last]].actions;
            for (index, action) in actions.iter().enumerate().take(moment.actions).rev() {
                self.fuel = self.fuel.checked_sub(1)?;
                if action.writes(true) == Some(slot) {
                    return self.result(action, Moment { actions: index, ..moment });
                }
            }
            if builder.incoming[builder.started[last] as usize].is_open
                && !self.trusts_first_values
                && builder.varies(slot)
            {
                return None;
            }
            self.fuel = self.fuel.checked_sub(1)?;
            moment = Moment { blocks: last, actions: usize::MAX };
        }
        let sample = (slot < builder.graph[Graph::ENTRY].top).then(|| (builder.frame)(slot))?;
        Some(Guess::Samples(smallvec![sample?]))
    }

    fn result(&mut self, action: &'a Action, moment: Moment) -> Option<Guess<'a>> {
        let part = match action.operation {
            Operation::Move | Operation::Iterate => return self.operand(action.args[0], moment),
            Operation::GetGlobal(ref global) => return Some(Guess::Samples(smallvec![global.get()?])),
            Operation::Closure(_) | Operation::New(_) | Operation::NewBox => {
                return Some(Guess::Made(action, moment));
            }
            Operation::GetBox => Part::Content,
            Operation::GetCapture(index) | Operation::CaptureOf(index) => Part::Capture(index),
            Operation::GetField(name) => Part::Field(name),
            Operation::GetIndex | Operation::Next(_) => Part::Element,
            Operation::Intrinsic(builtin) if builtin.primitive(2) == Some(Primitive::VectorRef) => Part::Element,
            _ => return None,
        };
        match self.operand(action.args.first().copied().unwrap_or(Arg::Slot(CLOSURE)), moment)? {
            Guess::Samples(wholes) => {
                let mut parts = SmallVec::new();
                wholes.into_iter().try_for_each(|whole| sample(whole, part, &mut parts))?;
                Some(Guess::Samples(parts))
            }
            Guess::Made(maker, moment) => {
                let index = match (&maker.operation, part) {
                    (Operation::NewBox, Part::Content) => 0,
                    (Operation::Closure(_), Part::Capture(index)) => index as usize,
                    (Operation::New(shape), Part::Field(name)) => shape.find(name)?,
                    _ => return None,
                };
                self.operand(*maker.args.get(index)?, moment)
            }
        }
    }
}

/// Adds a part of a value to `parts`, or several from all along a list.
fn sample(whole: Value, part: Part, parts: &mut SmallVec<[Value; MOST_SAMPLES]>) -> Option<()> {
    match part {
        Part::Content => parts.push(whole.to::<Boxed>()?.value.get()),
        Part::Capture(index) => parts.push(*whole.to::<Closure>()?.captures().get(index as usize)?),
        Part::Field(name) => {
            let instance = whole.to::<Instance>()?;
            parts.push(instance.field(instance.shape().find(name)?)?.get());
        }
        Part::Element => {
            let list = whole.to::<List>()?;
            // The first few show a mixture, and the last one shows a list that is sorted by kind.
            let elements = list.elements().iter().take(MOST_SAMPLES - 1).chain(list.elements().last());
            parts.extend(elements.map(|element| element.get()).take(MOST_SAMPLES.saturating_sub(parts.len())));
        }
    }
    Some(())
}
