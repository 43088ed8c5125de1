//! Heaps, which are priority queues. One is a record of a list in the order of a binary heap, and a comparator or `nil`.
//!
//! A comparison may run script code, which may even change the heap. So elements stay in the list and are only ever
//! swapped, and none is lost if it fails.

use super::argument::{self, Outcome};
use super::compare::{precedes, says_less};
use super::{Engine, Fault, RecordKind, Value, View};

pub(super) mod methods {
    use super::*;

    crate::library::builtin::builtins! {
        "push" (2, 2) => push,
        "pop" (1, 1) => pop,
        "peek" (1, 1) => |_, args| Heap::of("peek", &args[0])?.list.element(0).ok_or_else(|| empty("peek into")),
    }
}

pub(super) mod functions {
    crate::library::builtin::builtins! {
        "heap" (0, 1) => super::heap,
    }
}

struct Heap<V> {
    list: V,
    less: V,
}

impl<V: Value> Heap<V> {
    /// The receiver, which hand-written bytecode can make anything.
    #[inline]
    fn of(method: &str, heap: &V) -> Result<Self, Fault> {
        match (heap.view(), heap.element(0), heap.element(1)) {
            (View::Record(RecordKind::Heap), Some(list), Some(less)) => Ok(Self { list, less }),
            (other, ..) => Err(argument::wrong_type(method, "a heap", other)),
        }
    }

    /// Whether there are elements at both positions, and the first goes before the second.
    #[inline(always)]
    fn is_before<E: Engine<Value = V>>(&self, engine: &mut E, first: usize, second: usize) -> Result<bool, Fault> {
        let Some((a, b)) = self.list.element(first).zip(self.list.element(second)) else { return Ok(false) };
        if !matches!(self.less.view(), View::Nil) {
            return Ok(says_less(engine.call(&self.less, &[a, b])?.view()));
        }
        // Most heaps hold numbers, or tuples that start with them.
        for index in 0.. {
            let parts = match (a.view(), b.view()) {
                (View::Tuple, View::Tuple) => a.element(index).zip(b.element(index)),
                _ => (index == 0).then(|| (a.clone(), b.clone())),
            };
            match parts.as_ref().map(|(a, b)| (a.view(), b.view())) {
                Some((View::Float(a), View::Float(b))) if a == b => {}
                Some((View::Float(a), View::Float(b))) if !a.is_nan() && !b.is_nan() => return Ok(a < b),
                _ => break,
            }
        }
        precedes(engine, "heap", &a, &b)
    }

    #[inline(always)]
    fn swap<E: Engine<Value = V>>(&self, engine: &mut E, first: usize, second: usize) {
        if let Some((a, b)) = self.list.element(first).zip(self.list.element(second)) {
            engine.set_element(&self.list, first, b);
            engine.set_element(&self.list, second, a);
        }
    }

    fn sift_up<E: Engine<Value = V>>(&self, engine: &mut E, mut position: usize) -> Result<(), Fault> {
        while position > 0 && self.is_before(engine, position, (position - 1) / 2)? {
            self.swap(engine, position, (position - 1) / 2);
            position = (position - 1) / 2;
        }
        Ok(())
    }
}

fn empty(verb: &str) -> Fault {
    Fault::new(format!("Cannot {verb} an empty heap."))
}

/// `heap(less)`. Without `less`, the least by `<` comes first.
fn heap<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let less = args.first().map(|less| argument::function("heap", less)).transpose()?;
    let list = engine.list(&[])?;
    engine.record(RecordKind::Heap, &[list, less.cloned().unwrap_or(Value::NIL)])
}

fn push<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let heap = Heap::of("push", &args[0])?;
    let last = heap.list.count();
    engine.insert_element(&heap.list, last, args[1].clone())?;
    heap.sift_up(engine, last).map(|()| Value::NIL)
}

/// The last element takes the first's place. It most likely belongs at the bottom, so it sifts all the way down, then up.
fn pop<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let heap = Heap::of("pop", &args[0])?;
    let last = heap.list.count().checked_sub(1).ok_or_else(|| empty("pop from"))?;
    heap.swap(engine, 0, last);
    let first = engine.remove_element(&heap.list, last).unwrap_or(Value::NIL);
    let sift = |engine: &mut E| {
        let mut position = 0;
        while 2 * position + 1 < last {
            let child = 2 * position + 1 + usize::from(heap.is_before(engine, 2 * position + 2, 2 * position + 1)?);
            heap.swap(engine, position, child);
            position = child;
        }
        heap.sift_up(engine, position)
    };
    match engine.holding(&first, sift) {
        Ok(()) => Ok(first),
        Err(fault) => engine.insert_element(&heap.list, heap.list.count(), first).and(Err(fault)),
    }
}
