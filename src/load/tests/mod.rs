//! Each pass alone: a small function in, its printed graph out. `UPDATE_EXPECT=1 cargo test` rewrites the snapshots.

mod building;
mod passes;

use std::fmt::Write;

use super::graph::Graph;
use super::{Action, Arg, Offset, Operation, SLOT, Settings, Sink, Start, build};
use crate::heap::{Code, Value};
use crate::library::{Style, literal};
use crate::vm::Machine;
use crate::{Language, Program};

const SETTINGS: Settings = Settings {
    optimise: true,
    fold_globals: true,
    deoptimise: false,
    fibers: false,
    preempt: false,
    integers: false,
    overloads: crate::library::Overloads::NONE,
    steps: false,
    count: false,
    trace: false,
    tiny: false,
};

/// A VM that has run a program, whose function `f` is to be loaded.
struct Subject {
    machine: Machine,
    settings: Settings,
}

impl Subject {
    fn new(script: &str) -> Self {
        Self::in_language(Language::ASharp, script)
    }

    fn in_language(language: Language, script: &str) -> Self {
        let mut machine = Machine::new().unwrap();
        let program = Program::compile(language, script).unwrap_or_else(|error| panic!("{error}"));
        machine.run(&program.verified).unwrap();
        Self { machine, settings: SETTINGS }
    }

    fn with(self, settings: Settings) -> Self {
        Self { settings, ..self }
    }

    fn code<'a>(&self) -> &'a Code {
        Code::of(self.machine.global("f").and_then(Value::to).expect("the script defines f"))
    }

    /// The graph of `f`, for a frame whose last argument is the global `sample`.
    fn build(&mut self, start: Start<'_>) -> Graph {
        let (code, sample) = (self.code(), self.machine.global("sample"));
        let frame = |slot| sample.filter(|_| slot == -SLOT);
        build::build(&mut *self.machine, self.settings, code, start, &frame).unwrap().graph
    }

    /// That graph after some passes, as text.
    fn after(&mut self, passes: &[fn(&mut Graph)]) -> String {
        let mut graph = self.build(Start::Entry);
        passes.iter().for_each(|pass| pass(&mut graph));
        self.print(&graph)
    }

    /// The blocks that can be reached, numbered in their order.
    fn print(&mut self, graph: &Graph) -> String {
        let (order, mut out) = (graph.order(), String::new());
        let name = |label| format!("b{}", order.iter().position(|&it| it == label).unwrap());
        for (index, &label) in order.iter().enumerate() {
            let block = &graph[label];
            let mut lines: Vec<_> = block.actions.iter().map(|action| self.describe(action, name)).collect();
            lines.extend(
                block.next.filter(|next| order.get(index + 1) != Some(next)).map(|it| format!("goto {}", name(it))),
            );
            let line = format!("{}{}: {}", name(label), if block.is_cold { " cold" } else { "" }, lines.join("; "));
            writeln!(out, "{}", line.trim_end()).unwrap();
        }
        out
    }

    fn describe(&mut self, action: &Action, name: impl Fn(i32) -> String) -> String {
        let mut text = match &action.operation {
            Operation::Binary(operator) => crate::bytecode::Op::binary(*operator).opcode().mnemonic.to_owned(),
            Operation::Intrinsic(builtin) => builtin.name().to_owned(),
            Operation::Step(count) => format!("charge {count}"),
            Operation::Refund(count) => format!("refund {count}"),
            other => <&str>::from(other).to_lowercase(),
        };
        for arg in &action.args {
            text.push(' ');
            match *arg {
                Arg::Slot(offset) => text += &slot(offset),
                Arg::Const(value) => literal(&mut *self.machine, &value, Style::default(), &mut text).unwrap(),
            }
        }
        if let Some(state) = &action.state {
            write!(text, " (keeps{})", String::from_iter(state.live.iter().map(|&it| format!(" {}", slot(it)))))
                .unwrap();
        }
        match action.sink {
            Sink::None => text,
            Sink::Slot(offset) => format!("{} = {text}", slot(offset)),
            Sink::Opposite(offset) => format!("{} = not {text}", slot(offset)),
            Sink::Jump(when, label) => format!("{} {text} goto {}", if when { "if" } else { "unless" }, name(label)),
        }
    }
}

fn slot(offset: Offset) -> String {
    format!("[{}]", offset / SLOT)
}
