//! The records of a text. The `csv` crate splits them, and accepts anything; this refuses what is broken.

use crate::library::Fault;

/// The most cells in a row. A spreadsheet has a quarter as many columns.
const MOST_CELLS: usize = 1 << 16;

/// What is wrong with a text, and where.
pub struct Problem {
    pub offset: usize,
    pub cause: String,
    pub help: &'static str,
}

impl Problem {
    /// The error. `place` reads like " in 'a.csv'".
    #[cold]
    pub fn fault(self, place: &str, text: &str) -> Fault {
        let line = 1 + memchr::memchr_iter(b'\n', &text.as_bytes()[..self.offset]).count();
        Fault::new(format!("Bad CSV{place} at line {line}: {}.", self.cause)).with_help(self.help)
    }
}

/// One row.
#[derive(Clone, Default)]
pub struct Record {
    pub cells: csv::StringRecord,
    /// Where it starts in the text.
    pub offset: usize,
    /// Whether an empty line comes just before it.
    pub follows_gap: bool,
}

impl Record {
    /// How many cells it has, up to the last that holds anything.
    pub fn width(&self) -> usize {
        self.cells.len() - self.cells.iter().rev().take_while(|cell| cell.trim().is_empty()).count()
    }

    /// Its cells as the names of columns.
    pub fn names(&self) -> Result<Vec<&str>, Problem> {
        let names: Vec<_> = self.cells.iter().take(self.width()).map(str::trim).collect();
        let mut seen = foldhash::HashSet::default();
        let Some(twice) = names.iter().find(|name| !seen.insert(**name)) else { return Ok(names) };
        let cause = match twice {
            &"" => "the header leaves two columns without a name".into(),
            name => format!("the header has the name '{name}' twice"),
        };
        Err(Problem { offset: self.offset, cause, help: "give each column a name of its own, or use csv.parse" })
    }

    /// Fails unless it has a cell for each of so many columns, and nothing beyond them.
    pub fn check_width(&self, columns: usize) -> Result<(), Problem> {
        let (count, help) = match self.cells.len() {
            count if count < columns => (count, "csv.parse takes rows of any length"),
            count if count > columns && self.width() > columns => {
                (self.width(), "a cell that holds the separator needs quotes")
            }
            _ => return Ok(()),
        };
        let cause =
            format!("the row has {count} cell{}, but the header has {columns}", if count == 1 { "" } else { "s" });
        Err(Problem { offset: self.offset, cause, help })
    }
}

/// Reads records in turn.
pub struct Records<'a> {
    text: &'a [u8],
    start: usize,
    separator: u8,
    reader: csv::Reader<&'a [u8]>,
}

impl<'a> Records<'a> {
    /// The records of a text from an offset on.
    pub fn new(text: &'a str, start: usize, separator: u8) -> Self {
        let (text, mut builder) = (text.as_bytes(), csv::ReaderBuilder::new());
        let reader = builder.has_headers(false).flexible(true).delimiter(separator).from_reader(&text[start..]);
        Self { text, start, separator, reader }
    }

    fn offset(&self) -> usize {
        self.start + self.reader.position().byte() as usize
    }

    /// Reads the next one that is not an empty line, and tells whether there was one.
    pub fn read(&mut self, record: &mut Record) -> Result<bool, Problem> {
        let rest = &self.text[self.offset()..];
        let gap = rest.iter().take_while(|byte| matches!(byte, b'\n' | b'\r')).count();
        (record.offset, record.follows_gap) = (self.offset() + gap, gap > 0);
        self.check(record.offset)?;
        Ok(self.reader.read_record(&mut record.cells).unwrap_or(false))
    }

    /// Looks at the quotes and the size of the record that starts at an offset.
    fn check(&self, mut at: usize) -> Result<(), Problem> {
        let problem = |offset, cause: &str, help| Err(Problem { offset, cause: cause.into(), help });
        let ends_cell = |byte: &u8| [self.separator, b'\n', b'\r'].contains(byte);
        for _ in 0..MOST_CELLS {
            let opening = at;
            while self.text.get(at) == Some(&b'"') {
                let Some(length) = memchr::memchr(b'"', &self.text[at + 1..]) else {
                    return problem(
                        opening,
                        "a quote is never closed",
                        "a quote within a quoted cell is written twice",
                    );
                };
                at += length + 2;
            }
            let length = self.text[at..].iter().take_while(|byte| !ends_cell(byte)).count();
            if at > opening && !self.text[at..at + length].trim_ascii().is_empty() {
                let help = "a quote within a quoted cell is written twice";
                return problem(opening, "a quoted cell goes on after its closing quote", help);
            }
            at += length + 1;
            if self.text.get(at - 1) != Some(&self.separator) {
                return Ok(());
            }
        }
        problem(at, &format!("the row has more than {MOST_CELLS} cells"), "the text may lack its line ends")
    }
}
