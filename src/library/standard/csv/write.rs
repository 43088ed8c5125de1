//! `csv.write`, and the apostrophe that keeps text as text in a spreadsheet.

use crate::library::argument::Outcome;
use crate::library::asharp::system::{permit_files, write_whole};
use crate::library::display::{make_room, push_text};
use crate::library::{Engine, Fault, Style, Value, View, display, list, memory, sequence};

/// How many digits of a number a spreadsheet keeps.
const KEPT_DIGITS: usize = 15;

/// Whether a spreadsheet would run a text as a formula, or lose some of its digits.
fn is_at_risk(text: &str) -> bool {
    let text = text.trim_start_matches('\'');
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    match text.as_bytes() {
        [b'-', ..] => !text[1..].splitn(2, '.').all(is_digits),
        [b'=' | b'+' | b'@' | b'\t' | b'\r', ..] => true,
        [b'0', _, ..] => is_digits(text),
        _ => text.len() > KEPT_DIGITS && is_digits(text),
    }
}

/// A cell without the apostrophe that [`write`] may have put before it.
#[inline]
pub fn unguarded(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|text| is_at_risk(text)).unwrap_or(cell)
}

/// `write(path, rows)` takes lists or tuples, or else maps or instances, whose keys make a header.
pub fn write<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    permit_files(engine, "write")?;
    let (rows, mut out) = (sequence::listed(engine, &args[1])?, String::from('\u{feff}'));
    let table = tabulate(engine, &rows)?;
    engine.holding(&table, |engine| {
        list::elements(&table).try_for_each(|row| {
            let start = out.len();
            for (index, cell) in list::elements(&row).enumerate() {
                push_text(engine, if index == 0 { "" } else { "," }, &mut out)?;
                push_cell(engine, &cell, &mut out)?;
            }
            // A row of one empty cell needs quotes, or it would be an empty line, which readers skip.
            let is_lone_blank = row.count() == 1 && out.len() == start;
            push_text(engine, if is_lone_blank { "\"\"\r\n" } else { "\r\n" }, &mut out)
        })
    })?;
    // Without the mark, Excel takes the text for its own code page. ASCII has no need of it.
    let unmarked = out.trim_start_matches('\u{feff}');
    write_whole(engine, "write", &args[0], if unmarked.is_ascii() { unmarked } else { &out }.as_bytes())
}

/// A new list of the rows as lists or tuples, below a header if they have names.
fn tabulate<E: Engine>(engine: &mut E, rows: &E::Value) -> Outcome<E> {
    let entries = |row: &E::Value| if let View::Map = row.view() { row.entries() } else { row.fields() };
    let has_names = |row: &E::Value| matches!(row.view(), View::Map | View::Instance(_));
    let is_named = rows.element(0).is_some_and(|row| has_names(&row));
    let suits = |row: &E::Value| if is_named { has_names(row) } else { matches!(row.view(), View::List | View::Tuple) };
    if let Some(odd) = list::elements(rows).find(|row| !suits(row)) {
        let found = odd.view().type_name();
        return Err(Fault::new(format!("write() expects rows that are all lists or all maps but got {found}.")));
    }
    let table = list::collect(engine, list::elements(rows))?;
    if !is_named {
        return Ok(table);
    }
    let columns = engine.map()?;
    for row in list::elements(rows) {
        for (name, _) in entries(&row)?.into_iter().filter(|(name, _)| columns.lookup(name).is_none()) {
            engine.set_entry(&columns, name, Value::float(columns.count() as f64))?;
        }
        engine.work(columns.count())?;
    }
    for (index, row) in list::elements(rows).enumerate() {
        let cells = list::filled(engine, columns.count(), Value::NIL)?;
        for (name, value) in entries(&row)? {
            let column = columns.lookup(&name).and_then(|column| column.view().to_float());
            engine.set_element(&cells, column.unwrap_or(0.0) as usize, value);
        }
        engine.set_element(&table, index, cells);
    }
    let header = memory::collect(columns.entries()?.into_iter().map(|(name, _)| name))?;
    let header = engine.list(&header)?;
    engine.insert_element(&table, 0, header).map(|()| table)
}

fn push_cell<E: Engine>(engine: &mut E, cell: &E::Value, out: &mut String) -> Result<(), Fault> {
    engine.work(1)?;
    make_room(engine, out, 64)?;
    let (start, is_number) = (out.len(), matches!(cell.view(), View::Float(_)));
    if !matches!(cell.view(), View::Nil) {
        display(engine, cell, Style::ASharp, out)?;
    }
    let is_guarded = !is_number && is_at_risk(&out[start..]);
    if is_guarded || out[start..].contains([',', ';', '\t', '"', '\n', '\r']) {
        memory::probe(3 * (out.len() - start))?;
        let text = out.split_off(start).replace('"', "\"\"");
        [if is_guarded { "\"'" } else { "\"" }, &text, "\""]
            .iter()
            .try_for_each(|part| push_text(engine, part, out))?;
    }
    Ok(())
}
