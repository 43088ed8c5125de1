//! Finds out from the start of a text how it is laid out: its separator, and where its header is.

use std::cmp::Reverse;

use super::records::{Problem, Record, Records};

/// The separators that need no announcing.
const SEPARATORS: [u8; 3] = [b'\t', b',', b';'];
/// The separator for a text of one column: ASCII's own, which no text has.
const NO_SEPARATOR: u8 = 0x1f;
/// How many rows are looked at.
const SAMPLE: usize = 100;

/// Where the header starts, and what is between the cells.
pub struct Layout {
    pub start: usize,
    pub separator: u8,
}

impl Layout {
    /// The layout of a text, unless it has no rows.
    pub fn find(text: &str, chosen: Option<u8>) -> Result<Option<Self>, Problem> {
        let (start, separator) = find_separator(text, chosen)?;
        let sample = Sample::take(text, start, separator);
        let Some(first) = sample.rows.first() else { return sample.problem.map_or(Ok(None), Err) };
        let gaps = || sample.rows.iter().enumerate().skip(1).filter(|(_, row)| row.follows_gap).map(|(index, _)| index);
        if sample.width == 1 && sample.rows.len() > 2 && gaps().eq([1]) {
            let cause = "with one column, this could be the header or a title".into();
            return Err(Problem { offset: first.offset, cause, help: "remove the title, or the empty line below it" });
        }
        Ok(Some(Self { start: sample.rows[sample.header()].offset, separator }))
    }
}

/// Gives where the rows start, which is after any `sep=` line, and their separator.
pub fn find_separator(text: &str, chosen: Option<u8>) -> Result<(usize, u8), Problem> {
    let (start, announced) = announcement(text).map_or((0, None), |(start, separator)| (start, Some(separator)));
    if let Some(separator) = chosen.or(announced) {
        return Ok((start, separator));
    }
    let mut fits: Vec<_> = SEPARATORS.iter().filter_map(|&it| Some((Sample::take(text, 0, it).fit()?, it))).collect();
    fits.sort_by_key(|(fit, _)| Reverse(*fit));
    match fits[..] {
        [] => Ok((0, NO_SEPARATOR)),
        // A tab is hardly ever text.
        [(best, b','), (second, _), ..] if best == second && best.is_whole => Err(Problem {
            offset: 0,
            cause: "the separator could be ',' or ';'".into(),
            help: "pass it as the second argument, or start the text with a line such as sep=;",
        }),
        [(_, separator), ..] => Ok((0, separator)),
    }
}

/// The end of a first line such as `sep=;`, and its separator.
fn announcement(text: &str) -> Option<(usize, u8)> {
    let end = text.find(['\n', '\r'])?;
    let (word, rest) = text[..end].trim_start_matches('"').split_at_checked(4)?;
    let (&separator, padding) = rest.as_bytes().split_first()?;
    let is_padding = padding.iter().all(|byte| *byte == separator || b"\" ".contains(byte));
    (word.eq_ignore_ascii_case("sep=") && separator.is_ascii() && separator != b'"' && is_padding)
        .then_some((end + 1, separator))
}

/// How well a separator suits a text. The first field counts most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Fit {
    /// Whether every row has the header's columns.
    is_whole: bool,
    /// How many do, the header included.
    rows: usize,
    columns: usize,
}

/// The first rows that hold anything, as one separator splits them.
struct Sample {
    rows: Vec<Record>,
    /// What stopped the reading of them.
    problem: Option<Problem>,
    /// How many columns the table has.
    width: usize,
}

impl Sample {
    fn take(text: &str, start: usize, separator: u8) -> Self {
        let (mut records, mut record) = (Records::new(text, start, separator), Record::default());
        let (mut rows, mut problem, mut after_blank) = (Vec::new(), None, false);
        while rows.len() < SAMPLE && records.read(&mut record).map_err(|it| problem = Some(it)) == Ok(true) {
            let follows_gap = std::mem::replace(&mut after_blank, record.width() == 0) || record.follows_gap;
            if !after_blank {
                rows.push(Record { follows_gap, ..record.clone() });
            }
        }
        let lengths = || rows.iter().map(|row| row.cells.len());
        let usual = lengths().max_by_key(|&length| (length > 1, lengths().filter(|it| *it == length).count(), length));
        let width = rows.iter().filter(|row| Some(row.cells.len()) == usual).map(Record::width).max().unwrap_or(0);
        Self { rows, problem, width }
    }

    /// The index of the header. The rows above it are a title.
    fn header(&self) -> usize {
        let rows = &self.rows;
        let plain = rows.iter().position(|row| row.width() > 1 || self.width == 1).unwrap_or(0);
        // A title has more than one cell if it holds the separator. Then it has to be plain what the header is.
        let is_header = |index: usize| {
            let (above, row, below) = (&rows[plain..index], &rows[index], &rows[index + 1..]);
            let is_set_apart = above.iter().skip(1).chain([row]).any(|it| it.follows_gap)
                && !below.iter().take(3).any(|it| it.follows_gap);
            let is_words = row.width() == self.width
                && row.cells.iter().take(self.width).all(|cell| !cell.trim().is_empty() && !is_figure(cell));
            let heads_figures = below.iter().any(|it| it.cells.iter().any(is_figure));
            let is_wider = above.iter().all(|it| it.width() < self.width);
            is_words
                && [is_set_apart, heads_figures, is_wider].iter().filter(|sign| **sign).count() >= 2
                && (is_wider
                    || index == plain + 1
                        && !rows[plain].cells.iter().all(|cell| cell.chars().all(char::is_alphabetic)))
        };
        (plain + 1..rows.len().min(plain + 10)).find(|index| is_header(*index)).unwrap_or(plain)
    }

    /// How well the separator suits, unless the text does not seem to have it at all.
    fn fit(&self) -> Option<Fit> {
        let index = self.header();
        let header = self.rows.get(index).filter(|header| header.cells.len() > 1)?;
        let (columns, table) = (header.width(), &self.rows[index..]);
        let rows = table.iter().filter(|row| row.check_width(columns).is_ok()).count();
        // One column may have commas in it: "price", "1,5", "2,5".
        let is_data = index > 0 && (header.cells.iter().all(is_figure) || rows <= index.max(table.len() / 2));
        (!is_data).then_some(Fit { is_whole: rows == table.len() && self.problem.is_none(), rows, columns })
    }
}

/// Whether a cell is a number, a date or an amount.
fn is_figure(cell: &str) -> bool {
    cell.contains(|it: char| it.is_ascii_digit()) && !cell.contains(char::is_alphabetic)
}
