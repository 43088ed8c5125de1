//! `std:image`.

use std::io::Write;

use crate::library::argument::{self, Outcome};
use crate::library::asharp::system::{permit_files, write_whole};
use crate::library::builtin::builtins;
use crate::library::{Engine, Fault, Value, memory};

/// How many bytes are compressed between two looks at the limits.
const PIECE: usize = 64 << 10;
/// The encoder keeps a few whole rows, and cannot be stopped within one.
const LONGEST_SIDE: usize = 1 << 16;

builtins! {
    "write_png" (4, 4) => write_png,
}

fn side(value: &impl Value) -> Result<usize, Fault> {
    match argument::count("write_png", value)? {
        pixels @ 1..=LONGEST_SIDE => Ok(pixels),
        other => Err(argument::wrong_number("write_png", &format!("a side of 1 to {LONGEST_SIDE}"), other as f64)),
    }
}

/// `write_png(path, width, height, rgb)` takes three bytes for each pixel, row by row from the top.
fn write_png<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    permit_files(engine, "write_png")?;
    let (width, height) = (side(&args[1])?, side(&args[2])?);
    let pixels = argument::bytes("write_png", &args[3]).map_err(|it| it.with_help("bytes(numbers) converts a list"))?;
    let (wanted, given) = (3 * width * height, pixels.len());
    if given != wanted {
        let message = format!("write_png() expects {wanted} bytes for {width} by {height} pixels but got {given}.");
        return Err(Fault::new(message).with_help("each pixel has three: red, green and blue"));
    }
    let failed = |error: &dyn std::fmt::Display| Fault::new(format!("Cannot make a PNG: {error}."));
    let mut file = memory::with_capacity(wanted + wanted / 64 + height + 1024)?;
    let mut encoder = png::Encoder::new(&mut file, width as u32, height as u32);
    encoder.set_color(png::ColorType::Rgb);
    let mut writer = encoder.write_header().map_err(|error| failed(&error))?;
    let mut stream = writer.stream_writer_with_size(PIECE).map_err(|error| failed(&error))?;
    for piece in pixels.chunks(PIECE) {
        stream.write_all(&crate::library::bytes::to_vec(engine, piece)?).map_err(|error| failed(&error))?;
    }
    stream.finish().and_then(|()| writer.finish()).map_err(|error| failed(&error))?;
    write_whole(engine, "write_png", &args[0], &file)
}
