//! `std:csv`.

mod layout;
mod records;
mod write;

use layout::Layout;
use records::{Problem, Record, Records};

use crate::library::argument::{self, Outcome};
use crate::library::asharp::system::read_whole;
use crate::library::builtin::builtins;
use crate::library::{Engine, Fault, memory, sequence};

builtins! {
    "read" (1, 2) => read,
    "parse" (1, 2) => parse,
    "write" (2, 2) => write::write,
}

/// The separator that a script has chosen, if it has.
fn separator<E: Engine>(function: &str, args: &[E::Value]) -> Result<Option<u8>, Fault> {
    match args.get(1).map(|separator| argument::text(function, separator)).transpose()?.map(str::as_bytes) {
        None => Ok(None),
        Some(&[byte]) if !b"\"\r\n".contains(&byte) => Ok(Some(byte)),
        Some(_) => Err(Fault::new(format!("{function}() expects a separator of one ASCII character."))),
    }
}

/// `parse(text, separator)` gives every row that is not an empty line, as a list.
fn parse<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let text = argument::text("parse", &args[0])?.trim_start_matches('\u{feff}');
    engine.work(text.len())?;
    let refuse = |problem: Problem| problem.fault("", text);
    let (start, separator) = layout::find_separator(text, separator::<E>("parse", args)?).map_err(refuse)?;
    let (mut records, mut record) = (Records::new(text, start, separator), Record::default());
    let (rows, mut cells) = (engine.list(&[])?, Vec::new());
    while records.read(&mut record).map_err(refuse)? {
        engine.work(record.cells.len())?;
        cells.clear();
        memory::reserve(&mut cells, record.cells.len())?;
        record.cells.iter().try_for_each(|cell| engine.text(write::unguarded(cell)).map(|cell| cells.push(cell)))?;
        let row = engine.list(&cells)?;
        sequence::push(engine, &rows, row)?;
    }
    Ok(rows)
}

/// `read(path, separator)` gives a map for each row below the header.
fn read<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let (bytes, path) = (read_whole(engine, "read", &args[0])?, argument::text("read", &args[0])?);
    if crate::source::is_binary(&bytes) {
        let fault = Fault::new(format!("Cannot read '{path}': it is a binary file, not text."));
        return Err(fault.with_help("save a workbook as CSV first"));
    }
    memory::probe(3 * bytes.len())?;
    let text = crate::source::decode(bytes);
    let refuse = |problem: Problem| problem.fault(&format!(" in '{path}'"), &text);
    let rows = engine.list(&[])?;
    let Some(Layout { start, separator }) = Layout::find(&text, separator::<E>("read", args)?).map_err(refuse)? else {
        return Ok(rows);
    };
    let (mut records, mut header, mut row) =
        (Records::new(&text, start, separator), Record::default(), Record::default());
    records.read(&mut header).map_err(refuse)?;
    let names = header.names().map_err(refuse)?;
    let keys = names.iter().map(|name| engine.text(write::unguarded(name))).collect::<Result<Vec<_>, _>>()?;
    // Someone who types "a, b" does not mean the space.
    let is_spaced = names.len() > 1 && header.cells.iter().take(names.len()).skip(1).all(|name| name.starts_with(' '));
    while records.read(&mut row).map_err(refuse)? {
        engine.work(row.cells.len())?;
        if row.width() == 0 {
            continue;
        }
        row.check_width(names.len()).map_err(refuse)?;
        let map = engine.map()?;
        for (key, cell) in keys.iter().zip(&row.cells) {
            let cell = engine.text(write::unguarded(if is_spaced { cell.trim_matches(' ') } else { cell }))?;
            engine.set_entry(&map, key.clone(), cell)?;
        }
        sequence::push(engine, &rows, map)?;
    }
    Ok(rows)
}
