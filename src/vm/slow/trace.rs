//! The trace of instructions.

use std::fmt::Write;

use crate::heap::Value;
use crate::library::{Fault, Style, literal};
use crate::load::Action;
use crate::vm::Core;

/// Prints one line of the trace.
pub fn trace(core: &mut Core, action: &Action, stack: &[Value]) -> Result<(), Fault> {
    const WIDEST_VALUE: usize = 24;
    let (place, pc) = (action.origin.describe(), action.origin.pc);
    let function = place.function.as_deref().map_or("script", |name| if name.is_empty() { "<fn>" } else { name });
    let mnemonic = action.origin.code.get().function().code[pc as usize].opcode().mnemonic;
    let mut line = format!("[trace] line {:<4} {function:>12} {pc:04} {mnemonic:<20} [", place.span.line);
    for (index, value) in stack.iter().enumerate() {
        let mut shown = String::new();
        match crate::library::Value::count(value) {
            // A long or nested container is not worth printing just to be cut.
            count if value.is_object() && value.to::<crate::heap::Text>().is_none() && count > 0 => {
                let _ = write!(shown, "<{} of {count}>", crate::library::Value::view(value).type_name());
            }
            _ => literal(core, value, Style::default(), &mut shown)?,
        }
        line += if index == 0 { "" } else { ", " };
        line.extend(shown.chars().take(WIDEST_VALUE));
        line += if shown.chars().nth(WIDEST_VALUE).is_some() { "..." } else { "" };
    }
    core.host.write_error((line + "]\n").as_bytes())
}
