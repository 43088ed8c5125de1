//! Ranges. One is a record of its start, end, step and length.

use super::argument::{self, Outcome};
use super::builtin::builtins;
use super::sequence::combine;
use super::{Engine, Fault, Integer, IntegerOp, RecordKind, Value, View};

/// Up to this, every whole number is a double.
pub const LARGEST_BOUND: f64 = (1u64 << 53) as f64;

builtins! {
    "range" (1, 3) => range,
    "%bound" (1, 1) as Bound => |_, args| bound(&args[0]).map(|_| args[0].clone()),
    "%step" (1, 1) as Step => |_, args| step(&args[0]).map(|_| args[0].clone()),
}

fn bound(value: &impl Value) -> Result<Integer<'_>, Fault> {
    match (value.view(), Integer::of(value.view())) {
        (View::Float(number), Some(_)) if number.abs() > LARGEST_BOUND => {
            Err(argument::wrong_number("range", "a number up to 2^53, or an integer,", number))
        }
        (_, Some(whole)) => Ok(whole),
        (View::Float(number), None) => Err(argument::wrong_number("range", "a whole number", number)),
        (other, None) => Err(argument::wrong_type("range", "a whole number", other)),
    }
}

fn step(value: &impl Value) -> Result<Integer<'_>, Fault> {
    Some(bound(value)?)
        .filter(|step| step.narrow() != Some(0))
        .ok_or_else(|| Fault::new("The step of a range cannot be 0."))
}

/// `range(end)` and `range(start, end, step = 1)`.
fn range<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let (zero, one) = (E::Value::float(0.0), E::Value::float(1.0));
    let [start, end, by] =
        if let [end] = args { [&zero, end, &one] } else { [&args[0], &args[1], args.get(2).unwrap_or(&one)] };
    let (first, last, stride) = (bound(start)?, bound(end)?, step(by)?);
    let short = first.apply(engine, IntegerOp::Subtract, &last)?.apply(engine, IntegerOp::FloorDivide, &stride)?;
    let length = (-short.to_float()).max(0.0) + 0.0;
    if length > LARGEST_BOUND {
        return Err(Fault::new("A range can have at most 2^53 elements."));
    }
    engine.record(RecordKind::Range, &[start.clone(), end.clone(), by.clone(), Value::float(length)])
}

fn fields<V: Value>(range: &V) -> [V; 4] {
    std::array::from_fn(|index| range.element(index).unwrap_or(V::NIL))
}

pub(super) fn length(range: &impl Value) -> usize {
    fields(range)[3].view().to_float().unwrap_or(0.0) as usize
}

/// Its elements are what adding the step to the start gives, so they are integers if either of those is.
pub(super) fn nth<E: Engine>(engine: &mut E, range: &E::Value, position: usize) -> Result<Option<E::Value>, Fault> {
    let [start, _, step, _] = fields(range);
    if position == 0 || position >= length(range) {
        return Ok((position < length(range)).then_some(start));
    }
    let offset = combine(engine, IntegerOp::Multiply, &step, &Value::float(position as f64)).transpose()?;
    offset.and_then(|offset| combine(engine, IntegerOp::Add, &start, &offset)).transpose()
}

pub(super) fn contains<E: Engine>(engine: &mut E, range: &E::Value, wanted: &E::Value) -> Result<bool, Fault> {
    let [start, _, by, _] = fields(range);
    let Some(wanted) = Integer::of(wanted.view()) else { return Ok(false) };
    let (offset, step) = (wanted.apply(engine, IntegerOp::Subtract, &bound(&start)?)?, bound(&by)?);
    let position = offset.apply(engine, IntegerOp::Divide, &step)?.narrow();
    let is_on_step = offset.apply(engine, IntegerOp::Remainder, &step)?.narrow() == Some(0);
    Ok(is_on_step && position.is_some_and(|position| (0..length(range) as i128).contains(&position)))
}
