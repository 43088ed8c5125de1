//! Threaded code as text, to show what the loader made of a program.

use std::fmt::Write;

use super::code::{Block, Site, WORD};
use super::hot::HotLoops;
use super::stack::{Offset, SLOT};
use crate::heap::{Code, Value};
use crate::library::{View, format_number};
use crate::load::{Arg, Operation, Sink};

/// A heading, and a line for each action. A `+` marks one that the handler above goes on to without a dispatch.
pub(super) fn list(code: &Code, block: &Block, out: &mut String) {
    let source = &code.unit().bytecode().modules[code.function().module.index()].source.name;
    let name = if code.is_top_level { source } else { code.name() };
    let _ = writeln!(out, "{}== {name} ==", if out.is_empty() { "" } else { "\n" });
    let mut fused = 0;
    let hot_loops = block.hot_loops_if_any().map(|loops| loops.borrow());
    for (number, site) in block.sites().iter().enumerate() {
        let mark = if fused > 0 { '+' } else { ' ' };
        fused = if fused > 0 { fused - 1 } else { site.choice.steps() - 1 };
        let (index, line) = (site.start / WORD, site.action.origin.describe().span.line);
        let _ =
            write!(out, "{index:04} line {line:<4} {mark} {:<34}{}", site.choice.first().to_string(), operands(site));
        if site.hits.get() > 0 {
            let _ = write!(out, "  ; {} times", site.hits.get());
            if let Operation::Loop = site.action.operation {
                let _ = write!(out, "; {}", hot_loops.as_deref().unwrap_or(&HotLoops::default()).describe(number));
            }
        }
        out.push('\n');
    }
    hot_loops.iter().for_each(|loops| loops.list(|site| format!("{:04}", block.sites()[site].start / WORD), out));
}

fn operands(site: &Site) -> String {
    let action = &site.action;
    let detail = match &action.operation {
        Operation::Native(builtin, _) => Some(builtin.to_string()),
        Operation::GetGlobal(global) | Operation::SetGlobal(global, _) => Some(global.name.to_string()),
        other => other.property().map(|name| format!(".{}", name.as_str())),
    };
    let name = site.choice.is_slow().then(|| <&str>::from(&action.operation).to_owned());
    let args = action.args.iter().map(|arg| match *arg {
        Arg::Slot(offset) => slot(offset),
        Arg::Const(value) => constant(value),
    });
    let sink = match action.sink {
        Sink::None => None,
        Sink::Slot(offset) | Sink::Opposite(offset) => Some(format!("-> {}", slot(offset))),
        Sink::Jump(_, distance) => Some(format!("-> {:04}", (site.start + distance) / WORD)),
    };
    name.into_iter().chain(detail).chain(args).chain(sink).collect::<Vec<_>>().join(" ")
}

fn slot(offset: Offset) -> String {
    format!("[{}]", offset / SLOT)
}

fn constant(value: Value) -> String {
    match crate::library::Value::view(&value) {
        View::Float(number) => format_number(number),
        View::Int(number) => number.to_string(),
        View::Bool(truth) => truth.to_string(),
        View::Char(character) => format!("{character:?}"),
        View::Text(text) => format!("{:?}", text.chars().take(24).collect::<String>()),
        View::Function(name) | View::Native(name) | View::Class(name) => format!("<{name}>"),
        other => format!("<{}>", other.type_name()),
    }
}
