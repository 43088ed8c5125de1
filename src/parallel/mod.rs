//! All of `parallel_map` except the running of its threads.
//!
//! The caller packs the function, the items and all that those can reach into a [`Parcel`], which belongs to no engine.
//! Each [`Worker`] unpacks a copy, with programs and globals of its own, and packs each result to send it back. A worker may
//! be in another engine on another thread, or in the caller's own, as in [`map_here`]: it sees the same either way.

mod graph;
mod pack;
mod portable;
#[cfg(feature = "workers")]
pub mod queue;
mod reach;
mod unpack;
mod worker;

use std::time::Instant;

pub use portable::{Imported, Inside, Mention, Outline, Portable};
pub use reach::Parcel;
#[cfg(feature = "workers")]
pub use worker::Batch;
pub use worker::{Caller, Worker};

use crate::library::{Fault, Value};

/// How many results are sent back at once, at the most.
pub const LARGEST_BATCH: usize = 8192;

/// Maps a parcel's items in the engine that packed it.
pub fn map_here<E: Portable>(
    engine: &mut E,
    caller: &Caller<E>,
    parcel: &Parcel<E::Program>,
) -> Result<E::Value, Fault> {
    let count = parcel.items.len();
    let kept = engine.list(std::slice::from_ref(&caller.results))?;
    let outer = engine.host().begin_worker();
    let started = (!outer.is_worker).then(Instant::now);
    let mapped = engine.holding(&kept, |engine| {
        engine.repeatedly(|engine| {
            let (mut worker, mut done) = (Worker::new(engine, parcel, &kept)?, 0);
            while done < count {
                let end = count.min(done + (done / 16).clamp(1, LARGEST_BATCH));
                let batch = worker.run(engine, done..end, || true);
                done = caller.receive(engine, batch)?;
                if let Some(started) = started {
                    engine.host().show_progress(done, count, started);
                }
            }
            Ok(E::Value::NIL)
        })
    });
    engine.host().end_worker(outer);
    mapped.map(|_| caller.results.clone())
}
