//! Vectors and strings, which have the same procedures under different names.

use super::Outcome;
use super::argument::{character, check_room, count, expected, index, is, new_count, range, string};
use super::chain::{build, to_vec};
use crate::library::builtin::builtins;
use crate::library::{Engine, Fault, RecordKind, Value, View, Window, memory};

builtins! {
    "vector?" (1, 1) as IsList => is!(View::List),
    "vector" (0, _) => Vector::of,
    "make-vector" (1, 2) => make_vector,
    "vector-length" (1, 1) as VectorLength => length::<Vector, _>,
    "vector-ref" (2, 2) as VectorRef => get::<Vector, _>,
    "vector-set!" (3, 3) as VectorSet => set::<Vector, _>,
    "vector-fill!" (2, 4) => fill::<Vector, _>,
    "vector-append" (0, _) => append::<Vector, _>,
    "vector-copy" (1, 3) => copy::<Vector, _>,
    "vector-copy!" (3, 5) => copy_into::<Vector, _>,
    "vector->list" (1, 3) => to_list::<Vector, _>,
    "list->vector" (1, 1) => from_list::<Vector, _>,
    "vector->string" (1, 3) => convert::<Vector, Characters, _>,

    "string?" (1, 1) as IsString => is!(View::Record(RecordKind::String)),
    "string" (0, _) => Characters::of,
    "make-string" (1, 2) => make_string,
    "string-length" (1, 1) as StringLength => length::<Characters, _>,
    "string-ref" (2, 2) as StringRef => get::<Characters, _>,
    "string-set!" (3, 3) => set::<Characters, _>,
    "string-fill!" (2, 4) => fill::<Characters, _>,
    "string-append" (0, _) => string_append,
    "string-copy" (1, 3) => substring,
    "substring" (2, 3) => substring,
    "string-copy!" (3, 5) => copy_into::<Characters, _>,
    "string->list" (1, 3) => to_list::<Characters, _>,
    "list->string" (1, 1) => from_list::<Characters, _>,
    "string->vector" (1, 3) => convert::<Characters, Vector, _>,
}

/// How one kind of sequence differs from the other.
trait Sequence {
    /// The value, if it is of this kind.
    fn check<V: Value>(value: &V) -> Result<&V, Fault>;
    /// The value, if it may be an element.
    fn admit<V: Value>(value: &V) -> Result<V, Fault>;
    /// A new sequence of elements that are known to be admitted.
    fn make<E: Engine>(engine: &mut E, elements: &[E::Value]) -> Outcome<E>;

    /// A new sequence.
    fn of<E: Engine>(engine: &mut E, elements: &[E::Value]) -> Outcome<E> {
        elements.iter().try_for_each(|element| Self::admit(element).map(drop))?;
        Self::make(engine, elements)
    }
}

struct Vector;

impl Sequence for Vector {
    fn check<V: Value>(value: &V) -> Result<&V, Fault> {
        matches!(value.view(), View::List).then_some(value).ok_or_else(|| expected("a vector", value))
    }

    fn admit<V: Value>(value: &V) -> Result<V, Fault> {
        Ok(value.clone())
    }

    fn make<E: Engine>(engine: &mut E, elements: &[E::Value]) -> Outcome<E> {
        engine.list(elements)
    }
}

struct Characters;

impl Sequence for Characters {
    fn check<V: Value>(value: &V) -> Result<&V, Fault> {
        string(value)
    }

    fn admit<V: Value>(value: &V) -> Result<V, Fault> {
        character(value).map(V::char)
    }

    fn make<E: Engine>(engine: &mut E, elements: &[E::Value]) -> Outcome<E> {
        engine.record(RecordKind::String, elements)
    }
}

fn make_vector<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let count = count(&args[0])?;
    engine.work(count)?;
    engine.filled_list(count, args.get(1).cloned().unwrap_or(Value::UNSPECIFIED))
}

fn make_string<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let (count, fill) = (count(&args[0])?, args.get(1).map_or(Ok(' '), character)?);
    // So many characters are filled in between looks at the limits.
    let piece = engine.scale().pick(1 << 16, 3);
    let mut characters = room_for(engine, count)?;
    while characters.len() < count {
        let more = piece.min(count - characters.len());
        engine.work(more)?;
        characters.resize(characters.len() + more, Value::char(fill));
    }
    engine.record(RecordKind::String, &characters)
}

/// Native memory in which to gather `count` values.
fn room_for<E: Engine>(engine: &mut E, count: usize) -> Result<Vec<E::Value>, Fault> {
    engine.reserve(count.saturating_mul(size_of::<E::Value>()))?;
    memory::with_capacity(count)
}

fn length<S: Sequence, E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    new_count(engine, S::check(&args[0])?.count())
}

fn get<S: Sequence, E: Engine>(_: &mut E, args: &[E::Value]) -> Outcome<E> {
    let sequence = S::check(&args[0])?;
    Ok(sequence.element(index(sequence.count(), &args[1])?).unwrap_or(Value::UNSPECIFIED))
}

fn set<S: Sequence, E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let sequence = S::check(&args[0])?;
    let (index, element) = (index(sequence.count(), &args[1])?, S::admit(&args[2])?);
    Window::store(engine, sequence, index, element)?;
    Ok(Value::UNSPECIFIED)
}

fn fill<S: Sequence, E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let (sequence, fill) = (S::check(&args[0])?, S::admit(&args[1])?);
    let part = range(sequence.count(), &args[2..])?;
    engine.work(part.len())?;
    part.into_iter().try_for_each(|index| Window::store(engine, sequence, index, fill.clone()))?;
    Ok(Value::UNSPECIFIED)
}

/// The elements of several sequences, one after another.
fn concatenate<S: Sequence, E: Engine>(engine: &mut E, sequences: &[E::Value]) -> Result<Vec<E::Value>, Fault> {
    let total = sequences.iter().map(|sequence| S::check(sequence).map(Value::count)).sum::<Result<_, _>>()?;
    let mut joined = room_for(engine, total)?;
    for sequence in sequences {
        engine.work(sequence.count())?;
        sequence.copy_elements(0..sequence.count(), &mut joined);
    }
    Ok(joined)
}

fn append<S: Sequence, E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let joined = concatenate::<S, E>(engine, args)?;
    S::make(engine, &joined)
}

/// A long result is a window. If it is mostly one argument that is a window already, the two share their characters.
fn string_append<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let total = args.iter().map(|arg| string(arg).map(Value::count)).sum::<Result<usize, _>>()?;
    if total < Window::<E::Value>::least_length(engine) {
        return append::<Characters, E>(engine, args);
    }
    let pieces: Vec<_> = args.iter().map(|arg| (arg, 0..arg.count())).collect();
    let windows = args.iter().enumerate().filter_map(|(at, arg)| Some((at, arg.window()?)));
    match windows.max_by_key(|(_, window)| window.len()) {
        Some((at, window)) if total - window.len() <= window.len() / 2 => window.widen(engine, &pieces, at),
        _ => Window::join(engine, &pieces),
    }
}

/// A long part of a window is one too. So is a long part that is most of any other string, but not all, and then the next
/// such part need not be copied.
fn substring<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let (part, length, window) = (range(string(&args[0])?.count(), &args[1..])?, args[0].count(), args[0].window());
    let is_most = (length / 2..length).contains(&part.len());
    if part.len() < Window::<E::Value>::least_length(engine) || !is_most && window.is_none() {
        return copy::<Characters, E>(engine, args);
    }
    let shared = window.filter(|_| is_most).and_then(|window| window.narrow(engine, part.clone()));
    shared.unwrap_or_else(|| Window::join(engine, &[(&args[0], part)]))
}

/// The elements that a sequence and an optional start and end select.
fn select<S: Sequence, E: Engine>(engine: &mut E, args: &[E::Value]) -> Result<Vec<E::Value>, Fault> {
    let part = range(S::check(&args[0])?.count(), &args[1..])?;
    let mut selected = room_for(engine, part.len())?;
    engine.work(part.len())?;
    args[0].copy_elements(part, &mut selected);
    Ok(selected)
}

fn copy<S: Sequence, E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let selected = select::<S, E>(engine, args)?;
    S::make(engine, &selected)
}

fn convert<From: Sequence, To: Sequence, E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let selected = select::<From, E>(engine, args)?;
    To::of(engine, &selected)
}

fn copy_into<S: Sequence, E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let room = range(S::check(&args[0])?.count(), &args[1..2])?;
    let selected = select::<S, E>(engine, &args[2..])?;
    check_room(selected.len(), room.len())?;
    room.zip(selected).try_for_each(|(index, element)| Window::store(engine, &args[0], index, element))?;
    Ok(Value::UNSPECIFIED)
}

fn to_list<S: Sequence, E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let selected = select::<S, E>(engine, args)?;
    build(engine, selected, Value::EMPTY)
}

fn from_list<S: Sequence, E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let elements = to_vec(engine, &args[0])?;
    S::of(engine, &elements)
}
