//! Tiny programs that try another Lox on its conventions. If it breaks one, nearly every program would show just that.

use std::time::Duration;

use weft::Language;
use weft::fuzz::Program;

use super::findings::Case;
use super::subject::{Subject, Verdict};

/// Each program, and the convention that it tries.
const PROBES: [(&str, &str); 7] = [
    ("print \"a\";", "run the file that is its last argument, print to standard output, and end with status 0"),
    ("print 3;", "print a whole number as its digits: 3, not 3.0"),
    ("print 2.5;", "print a fraction with a decimal point: 2.5"),
    ("print nil;", "print nil as nil"),
    ("print true; print false;", "print booleans as true and false"),
    ("nil();", "end with a status other than 0 after a run-time error, and write the message to standard error"),
    ("print \"a\"; nil();", "keep what it printed before a run-time error"),
];

/// Each convention that the subject breaks, and the probe that shows it. Only Lox, and so also A#, has any.
pub fn broken_conventions(
    subject: &mut dyn Subject,
    language: Language,
    timeout: Duration,
) -> weft::Result<Vec<(&'static str, Case)>> {
    let mut reports = Vec::new();
    for (index, (text, convention)) in PROBES.into_iter().enumerate() {
        let program = Program::new(language, &format!("{text}\n"));
        if matches!(language, Language::Lox | Language::ASharp)
            && let Verdict::Found(finding) = subject.test(&program, timeout)?
        {
            reports.push((convention, Case::new(format!("{language}-probe-{index}"), program, finding)));
            // The later probes rely on the first, and the last on the one before it.
            if index == 0 || text == "nil();" {
                break;
            }
        }
    }
    Ok(reports)
}
