//! The little that all six languages have in common: tokens, brackets and lines.
//!
//! That is enough to indent, shrink, mutate and rewrite a program. None of it comes from a front end, which is under test.

use std::ops::Range;

use crate::lang::Language;
use crate::source::descend;

/// The operators of more than one character, longest first.
const OPERATORS: [&str; 23] = [
    ">>>=", ">>>", "<<=", ">>=", "=>", "&=", "|=", "^=", "<<", ">>", "<=", ">=", "==", "!=", "&&", "||", "++", "--",
    "+=", "-=", "*=", "/=", "%=",
];

/// A token, or a pair of brackets with all that is between them. In Scheme, a quotation mark belongs to what it quotes.
#[derive(Debug)]
pub struct Node {
    /// Where it is in the text.
    pub range: Range<usize>,
    /// What is between the brackets; `None` for a token.
    pub children: Option<Vec<Node>>,
}

impl Node {
    /// Its part of the text that it came from.
    pub fn spelling<'t>(&self, text: &'t str) -> &'t str {
        &text[self.range.clone()]
    }
}

/// From the start of the first node to the end of the last. There is at least one.
pub fn extent(nodes: &[Node]) -> Range<usize> {
    nodes[0].range.start..nodes[nodes.len() - 1].range.end
}

/// The nodes and all within them, in the order of the text.
pub fn descendants(siblings: &[Node]) -> impl Iterator<Item = &Node> {
    let mut pending: Vec<&Node> = siblings.iter().rev().collect();
    std::iter::from_fn(move || pending.pop().inspect(|node| pending.extend(node.children.iter().flatten().rev())))
}

/// Splits nodes after each `;` and `,` and at each line break.
pub fn statements<'n>(text: &str, siblings: &'n [Node]) -> Vec<&'n [Node]> {
    let ends = |left: &Node, right: &Node| {
        matches!(left.spelling(text), ";" | ",") || text[left.range.end..right.range.start].contains('\n')
    };
    siblings.chunk_by(|left, right| !ends(left, right)).collect()
}

/// Whether a node with this spelling may be an operand. A keyword passes too.
pub fn is_value(spelling: &str) -> bool {
    spelling.starts_with(|c: char| c.is_alphanumeric() || matches!(c, '_' | '"' | '\'' | '#' | '(' | '['))
}

/// Whether a spelling is that of a name or a keyword.
pub fn is_word(spelling: &str) -> bool {
    spelling.starts_with(|c: char| c.is_alphabetic() || c == '_')
}

/// Whether a spelling is that of a number without a sign.
pub fn is_number(spelling: &str) -> bool {
    spelling.starts_with(|c: char| c.is_ascii_digit()) && !spelling.ends_with(['+', '-'])
}

/// Takes a text apart. A comment is a token.
pub fn nodes(text: &str, language: Language) -> Vec<Node> {
    let mut reader = Reader { text, language, position: 0 };
    let mut all = Vec::new();
    while reader.position < text.len() {
        all.extend(reader.siblings());
    }
    all
}

/// The text with nothing in place of each comment.
pub fn without_comments(text: &str, language: Language) -> String {
    let (mut kept, mut copied) = (String::new(), 0);
    for node in descendants(&nodes(text, language)) {
        if comment_length(node.spelling(text), language).is_some() {
            kept.push_str(&text[copied..node.range.start]);
            copied = node.range.end;
        }
    }
    kept + &text[copied..]
}

struct Reader<'t> {
    text: &'t str,
    language: Language,
    position: usize,
}

impl Reader<'_> {
    /// Reads to the end of the text, or past a closing bracket.
    fn siblings(&mut self) -> Vec<Node> {
        let mut nodes = Vec::new();
        loop {
            let rest = self.text[self.position..].trim_start();
            let start = self.text.len() - rest.len();
            let token = &rest[..token_length(rest, self.language)];
            self.position = start + token.len();
            let children = match token.trim_start_matches(['\'', '`', ',', '@', '#']) {
                _ if matches!(token, "" | ")" | "]" | "}") => return nodes,
                "(" | "[" | "{" => Some(descend(|| self.siblings())),
                _ => None,
            };
            nodes.push(Node { range: start..self.position, children });
        }
    }
}

fn token_length(text: &str, language: Language) -> usize {
    let Some(first) = text.chars().next() else { return 0 };
    if let Some(length) = comment_length(text, language) {
        length
    } else if first == '"' || first == '\'' && language == Language::Cvm {
        string_length(text, first, language != Language::Lox)
    } else if language == Language::ASharp && text.starts_with("f\"") {
        formatted_length(text)
    } else if language.is_scheme() {
        atom_length(text)
    } else if is_word_character(first) {
        word_length(text)
    } else {
        OPERATORS.iter().find(|operator| text.starts_with(**operator)).map_or(first.len_utf8(), |found| found.len())
    }
}

fn comment_length(text: &str, language: Language) -> Option<usize> {
    let [open, close] = if language.is_scheme() { ["#|", "|#"] } else { ["/*", "*/"] };
    if text.starts_with(language.line_comment()) {
        return Some(text.find('\n').unwrap_or(text.len()));
    }
    text.strip_prefix(open).map(|rest| rest.find(close).map_or(text.len(), |end| end + open.len() + close.len()))
}

fn string_length(text: &str, quote: char, has_escapes: bool) -> usize {
    let mut escaped = false;
    let closes = |&(_, c): &(usize, char)| {
        let was_escaped = escaped;
        escaped = has_escapes && c == '\\' && !was_escaped;
        c == quote && !was_escaped
    };
    text.char_indices().skip(1).find(closes).map_or(text.len(), |(index, _)| index + 1)
}

/// An f-string ends at the first quote that is outside its braces.
fn formatted_length(text: &str) -> usize {
    let (mut at, mut depth) = (2, 0_usize);
    while let Some(next) = text.get(at..).and_then(|rest| rest.chars().next()) {
        at += match next {
            '"' if depth == 0 => return at + 1,
            '"' => string_length(&text[at..], '"', true),
            '\\' => 1 + text[at + 1..].chars().next().map_or(0, char::len_utf8),
            _ => next.len_utf8(),
        };
        depth = (depth + usize::from(next == '{')).saturating_sub((next == '}').into());
    }
    text.len()
}

/// No language has `$` in a name, so it is free for the holes of a pattern.
fn is_word_character(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '$')
}

/// A number takes in its fraction and its exponent's sign.
fn word_length(text: &str) -> usize {
    let goes_on = |index: usize, c: char| {
        let joins_digits =
            || [text, &text[index + 1..]].iter().all(|part| part.starts_with(|c: char| c.is_ascii_digit()));
        is_word_character(c) || (c == '.' || c == '-' && text[..index].ends_with('e')) && joins_digits()
    };
    text.char_indices().find(|&(index, c)| !goes_on(index, c)).map_or(text.len(), |(index, _)| index)
}

fn atom_length(text: &str) -> usize {
    let datum = text.trim_start_matches(['\'', '`', ',', '@']);
    let marks = text.len() - datum.len();
    if let Some(rest) = datum.strip_prefix('#').unwrap_or(datum).strip_prefix(['(', '[', '{']) {
        return text.len() - rest.len();
    }
    // The first character of `#\(` and its like is no delimiter.
    let taken = datum.strip_prefix("#\\").and_then(|name| name.chars().next()).map_or(0, |c| 2 + c.len_utf8());
    let length = datum[taken..].find(|c: char| c.is_whitespace() || "()[]{}\";".contains(c));
    length.map_or(text.len(), |length| (marks + taken + length).max(1))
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

    fn spellings(text: &str, language: Language) -> Vec<&str> {
        descendants(&nodes(text, language)).map(|node| node.spelling(text)).collect()
    }

    #[test]
    fn brackets_nest_and_strings_hide_them() {
        let found = spellings(r#"f(a1, "\")") é)"#, Language::ASharp);
        assert_eq!(found, ["f", r#"(a1, "\")")"#, "a1", ",", r#""\")""#, "é"]);
    }

    #[test]
    fn each_language_has_its_tokens() {
        assert_eq!(spellings("a.b>>>=2.5e-3-1", Language::ASharp), ["a", ".", "b", ">>>=", "2.5e-3", "-", "1"]);
        assert_eq!(spellings(r#""\" 1"#, Language::Lox), [r#""\""#, "1"]);
        assert_eq!(spellings("'(' # )", Language::Cvm), ["'('", "# )"]);
        assert_eq!(spellings(r"a->b! '#(#\)) ,@x", Language::Scheme), ["a->b!", r"'#(#\))", r"#\)", ",@x"]);
        assert_eq!(without_comments("(a ; b\n#| c |#\";\")", Language::Scheme), "(a \n\";\")");
    }

    #[test]
    fn a_line_indents_once_however_many_brackets_it_opens() {
        assert_eq!(lay_out(" f(fun  () {\n\nx;\n});\ny;"), "f(fun () {\n  x;\n});\ny;\n");
    }
}
