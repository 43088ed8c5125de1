//! Bytecode as text, in both directions. docs/bytecode.md gives the syntax.

mod assemble;
mod disassemble;
mod words;

pub use assemble::assemble;
pub use disassemble::disassemble;

/// Whether a text starts, after any comments, with one of the directives that can open an assembly file.
pub fn is_start(text: &str) -> bool {
    let first = text.lines().filter_map(|line| line.split_whitespace().next()).find(|word| !word.starts_with(';'));
    matches!(first, Some(".module" | ".global" | ".function"))
}

/// The name that a label gives its function or global: the label less any `#` and digits at its end.
fn name_of(label: &str) -> &str {
    match label.rsplit_once('#') {
        Some((name, number)) if !number.is_empty() && number.bytes().all(|byte| byte.is_ascii_digit()) => name,
        _ => label,
    }
}
