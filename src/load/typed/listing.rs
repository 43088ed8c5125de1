//! A typed loop as text.

use std::fmt;

use super::strips::{Plan, Step, Work};
use super::{INT_REGISTERS, Location, Op, Opcode, Place, Program, REGISTERS, Test};

fn location(location: Location) -> String {
    match location {
        ..INT_REGISTERS => format!("r{location}"),
        INT_REGISTERS..REGISTERS => format!("f{}", location - INT_REGISTERS),
        _ => format!("c{}", location - REGISTERS),
    }
}

/// The name of something, without the address of a shape.
fn name(op: Op) -> String {
    let place = |place| if let Place::Field(_, offset) = place { Place::Field(0, offset) } else { place };
    let op = match op {
        Op::Read(at, form) => Op::Read(place(at), form),
        Op::Write(at, form, spares_objects) => Op::Write(place(at), form, spares_objects),
        Op::Check(Test::HasShape(_), holds) => Op::Check(Test::HasShape(0), holds),
        Op::Check(Test::HasCode(_), holds) => Op::Check(Test::HasCode(0), holds),
        other => other,
    };
    format!("{op:?}")
}

/// A line for each instruction: its result, if it has one, and then its operands. Those named `c` are cells.
impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, instruction) in self.instructions.iter().enumerate() {
            let opcode = match instruction.opcode {
                Opcode::Do(op, _) => name(op),
                Opcode::Move(_) => "Move".into(),
                Opcode::Jump => "Jump".into(),
                Opcode::Branch(test, _, when) => format!("{} {test:?}", if when { "If" } else { "Unless" }),
            };
            let target = instruction.target.map(|(target, _)| format!("-> t{target:03}"));
            let operands: Vec<_> = instruction.locations.iter().map(|&it| location(it)).chain(target).collect();
            writeln!(f, "{}", format!("t{index:03} {opcode:<33} {}", operands.join(" ")).trim_end())?;
            if let Opcode::Do(Op::Strips(number), _) = instruction.opcode {
                write!(f, "{}", self.plans[number])?;
            }
        }
        Ok(())
    }
}

/// Its passes over the lanes, and what it does with their rows.
impl fmt::Display for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (number, row) in self.streams.iter().enumerate().filter_map(|(number, it)| Some((number, it.old?))) {
            writeln!(f, "       v{row} = stream {number}")?;
        }
        for Step { work, to, args } in &self.steps {
            let mut args = args.to_vec();
            args.dedup();
            args.retain(|_| !matches!(work, Work::Count(_)));
            writeln!(
                f,
                "       v{to} = {work:?} {}",
                Vec::from_iter(args.iter().map(|row| format!("v{row}"))).join(" ")
            )?;
        }
        for (number, row) in self.streams.iter().enumerate().filter_map(|(number, it)| Some((number, it.new?))) {
            writeln!(f, "       stream {number} = v{row}")?;
        }
        writeln!(f, "       carries {:?}", self.carried)
    }
}
