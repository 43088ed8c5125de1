//! The little that all six languages have in common: words, strings, brackets and lines.
//!
//! That is enough to indent a program, and to tell the shrinker what is worth cutting. A wrong guess only wastes a try.

use std::ops::Range;

use crate::source::descend;

/// A token, or a pair of brackets with all that is between them.
#[derive(Debug)]
pub struct Node {
    /// Where it is in the text.
    pub range: Range<usize>,
    /// What is between the brackets; `None` for a token.
    pub children: Option<Vec<Node>>,
}

/// Takes a text apart.
pub fn nodes(text: &str) -> Vec<Node> {
    let mut position = 0;
    let mut all = Vec::new();
    while position < text.len() {
        all.extend(siblings(text, &mut position));
    }
    all
}

/// Reads to the end of the text, or past a closing bracket.
fn siblings(text: &str, position: &mut usize) -> Vec<Node> {
    let mut nodes = Vec::new();
    loop {
        let rest = text[*position..].trim_start();
        let start = text.len() - rest.len();
        *position = start + token_length(rest);
        let children = match rest.as_bytes().first() {
            None | Some(b')' | b']' | b'}') => return nodes,
            Some(b'(' | b'[' | b'{') => Some(descend(|| siblings(text, position))),
            Some(_) => None,
        };
        nodes.push(Node { range: start..*position, children });
    }
}

fn token_length(text: &str) -> usize {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    match text.chars().next() {
        None => 0,
        Some('"') => {
            let mut escaped = false;
            let closes = |&(_, c): &(usize, char)| {
                let was_escaped = escaped;
                escaped = c == '\\' && !was_escaped;
                c == '"' && !was_escaped
            };
            text.char_indices().skip(1).find(closes).map_or(text.len(), |(index, _)| index + 1)
        }
        Some(first) if is_word(first) => text.find(|c| !is_word(c)).unwrap_or(text.len()),
        Some(first) => first.len_utf8(),
    }
}

/// Indents each line by the brackets that are open, and drops blank lines and spare spaces.
pub fn lay_out(text: &str) -> String {
    let mut laid_out = String::with_capacity(2 * text.len());
    // For each open bracket, the indentation of the lines within it.
    let mut open: Vec<usize> = Vec::new();
    for line in text.lines().map(str::trim).filter(|line| !line.is_empty()) {
        let indent = open.last().map_or(0, |inner| inner - usize::from(line.starts_with([')', ']', '}'])));
        laid_out.extend(std::iter::repeat_n("  ", indent));
        for c in line.chars() {
            match c {
                '(' | '[' | '{' => open.push(indent + 1),
                ')' | ']' | '}' => _ = open.pop(),
                ' ' if laid_out.ends_with([' ', '(', '[']) => continue,
                _ => {}
            }
            laid_out.push(c);
        }
        laid_out.push('\n');
    }
    laid_out
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn brackets_nest_and_strings_hide_them() {
        let text = r#"f(a1, "\")") é)"#;
        let spelling = |nodes: &[Node]| nodes.iter().map(|node| &text[node.range.clone()]).collect::<Vec<_>>();
        let top = nodes(text);
        assert_eq!(spelling(&top), ["f", r#"(a1, "\")")"#, "é"]);
        assert_eq!(spelling(top[1].children.as_ref().unwrap()), ["a1", ",", r#""\")""#]);
    }

    #[test]
    fn a_line_indents_once_however_many_brackets_it_opens() {
        assert_eq!(lay_out(" f(fun  () {\n\nx;\n});\ny;"), "f(fun () {\n  x;\n});\ny;\n");
    }
}
