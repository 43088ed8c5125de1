//! Assembly text to bytecode. A line is a mnemonic, and an immediate if the instruction has one.

use super::Meaning::{Fixed, Forget, Load};
use super::{CHARACTER_TAG, DONE, FALSE, INSTRUCTIONS, NULL, TRUE, UNSPECIFIED};
use crate::bytecode::file::Flaw;

/// The bytes for a text, and the line of each instruction.
pub fn assemble(text: &str) -> Result<(Vec<u8>, Vec<u32>), Flaw> {
    let (mut words, mut lines) = (Vec::new(), Vec::new());
    for (line, number) in text.lines().zip(1..).filter(|(line, _)| !line.trim().is_empty()) {
        words.extend(instruction(line).map_err(|flaw| format!("{flaw}, on line {number}"))?);
        lines.push(number);
    }
    lines.push(lines.last().copied().unwrap_or(1));
    Ok((words.into_iter().chain([DONE, 0]).flat_map(u64::to_le_bytes).collect(), lines))
}

fn instruction(line: &str) -> Result<[u64; 2], Flaw> {
    let brief = |word: &str| word.chars().take(24).collect::<String>();
    let words: Vec<_> = line.split_whitespace().take(3).collect();
    let Some(&(name, opcode, meaning)) = INSTRUCTIONS.iter().find(|(name, ..)| *name == words[0]) else {
        return Err(format!("'{}' is not an instruction", brief(words[0])));
    };
    let immediate = match (meaning, &words[1..]) {
        (Fixed(..) | Forget, []) => 0,
        (Fixed(..) | Forget, _) => return Err(format!("{name} takes no operand")),
        (Load, [word]) => value(word).ok_or_else(|| format!("'{}' is not a value that can be loaded", brief(word)))?,
        (_, [word]) => word.parse().map_err(|_| format!("'{}' is not a count", brief(word)))?,
        _ => return Err(format!("{name} takes one operand")),
    };
    Ok([opcode, immediate])
}

fn value(word: &str) -> Option<u64> {
    let code = match (word, word.strip_prefix(r"#\").map(str::as_bytes)) {
        ("#t" | "#T", _) => return Some(TRUE),
        ("#f" | "#F", _) => return Some(FALSE),
        ("NULL", _) => return Some(NULL),
        ("UNSPECIFIED", _) => return Some(UNSPECIFIED),
        (_, Some(&[letter])) => letter,
        (_, Some([b'x', _, _])) => u8::from_str_radix(word.get(3..)?, 16).ok()?,
        _ => return word.parse::<u64>().ok().filter(|_| !word.starts_with('+'))?.checked_mul(4),
    };
    Some(u64::from(code) << 8 | CHARACTER_TAG)
}
