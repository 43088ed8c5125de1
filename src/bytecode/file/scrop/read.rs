//! From scrop's bytecode to Weft's.

use super::Meaning::{self, *};
use super::{CHARACTER_TAG, FALSE, NULL, TRUE, UNSPECIFIED, meaning_of};
use crate::bytecode::file::Flaw;
use crate::bytecode::file::lift::{Tables, at};
use crate::bytecode::{Bytecode, Function, Op, Slot, Target};
use crate::source::Span;
use crate::tree::{Const, ModuleId};

/// Translates a file that messages call `name`. Without `lines`, an instruction's number stands for its line.
pub fn read(name: &str, bytes: &[u8], lines: &[u32]) -> Result<Bytecode, Flaw> {
    let (words, []) = bytes.as_chunks::<8>() else { return Err("it ends within a word".into()) };
    let (code, []) = words.as_chunks::<2>() else { return Err("it ends within an instruction".into()) };
    let mut tables = Tables::default();
    let mut body = Function::new(tables.texts.intern(""), ModuleId(0));
    // Jumps go forwards, so one pass finds the depth of the stack wherever control can be.
    let (mut depths, mut starts) = (vec![None; code.len() + 1], Vec::new());
    depths[0] = Some(0);
    for (index, words) in code.iter().enumerate() {
        let [opcode, immediate] = words.map(u64::from_le_bytes);
        let line = lines.get(index).copied();
        let place = |flaw: Flaw| line.map_or_else(|| at(&flaw, index), |line| format!("{flaw}, on line {line}"));
        let meaning = meaning_of(opcode).ok_or_else(|| place(format!("{opcode:#x} is not an opcode")))?;
        starts.push(Target(body.code.len() as u32));
        let Some(depth) = depths[index] else { continue };
        let target = usize::try_from(immediate).unwrap_or(usize::MAX).saturating_add(index + 1);
        let (ops, after) = translate(meaning, immediate, depth, Target(target as u32), &mut tables).map_err(place)?;
        ops.into_iter().for_each(|op| body.push(op, Span::at_line(line.unwrap_or(index as u32 + 1))));
        let onward = (!matches!(meaning, Jump | Done)).then_some(index + 1);
        for next in onward.into_iter().chain(matches!(meaning, Jump | Branch).then_some(target)) {
            match depths[..code.len()].get_mut(next).map(|known| known.replace(after)) {
                None => return Err(place("control runs off the end".into())),
                Some(Some(known)) if known != after => {
                    return Err(place("the stack depth differs between paths".into()));
                }
                Some(_) => {}
            }
        }
    }
    if code.is_empty() {
        return Err("it has no instructions".into());
    }
    body.code.iter_mut().filter_map(Op::target_mut).for_each(|target| *target = starts[target.index()]);
    Ok(tables.finish(name, vec![body]))
}

/// What an instruction becomes on a stack of this depth, and the depth that it leaves.
fn translate(
    meaning: Meaning,
    immediate: u64,
    depth: u32,
    target: Target,
    tables: &mut Tables,
) -> Result<(Vec<Op>, u32), Flaw> {
    let count = u32::try_from(immediate).unwrap_or(u32::MAX);
    let (pops, pushes) = match meaning {
        Load | Get => (0, 1),
        Jump | Done => (0, 0),
        Branch | Forget => (1, 0),
        Fall if count == 0 => (0, 0),
        Fall => (count.saturating_add(1), 1),
        Fixed(_, arity) => (arity, 1),
        Counted(_) => (count, 1),
    };
    let kept = depth.checked_sub(pops).ok_or("the stack underflows")?;
    let mut call = |name: &str, count| tables.builtin(&format!("scheme.{name}"), count);
    let ops = match meaning {
        Load => vec![tables.constant(value(immediate)?)],
        Get if count < depth => vec![Op::GetLocal(Slot(count))],
        Get => return Err(format!("the stack has no value at {immediate}")),
        Jump => vec![Op::Jump(target)],
        Branch => vec![Op::JumpIfTrue(target)],
        Forget => vec![Op::Pop(1)],
        Fall => Vec::from_iter((count > 0).then_some(Op::Slide(count))),
        Fixed(name, arity) => vec![call(name, arity)],
        Counted(name) if count < 2 => vec![call(name, count)],
        Counted(name) => (kept..depth)
            .rev()
            .map(|slot| Op::GetLocal(Slot(slot)))
            .chain([call(name, count), Op::Slide(count)])
            .collect(),
        Done if depth > 1 => return Err(format!("{depth} values are left at the end")),
        Done => {
            let ending = [call("%written", 0), call("%finish", 2), Op::Halt];
            (depth == 0).then(|| tables.constant(Const::Unspecified)).into_iter().chain(ending).collect()
        }
    };
    Ok((ops, kept + pushes))
}

fn value(immediate: u64) -> Result<Const, Flaw> {
    Ok(match immediate {
        TRUE | FALSE => Const::Bool(immediate == TRUE),
        NULL => Const::Empty,
        UNSPECIFIED => Const::Unspecified,
        _ if immediate.is_multiple_of(4) => Const::Int(immediate as i64 >> 2),
        _ if immediate & !0xff00 == CHARACTER_TAG => Const::Char(char::from((immediate >> 8) as u8)),
        _ => return Err(format!("{immediate:#x} is not a value")),
    })
}
