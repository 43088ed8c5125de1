//! What stands for `wide` without the feature `big-integers`.

use super::{Integer, IntegerOp};
use crate::library::{Engine, Fault};

/// There is none.
#[derive(Clone, Debug)]
pub enum Magnitude {}

impl Magnitude {
    pub fn as_words(&self) -> &[u64] {
        match *self {}
    }
}

fn refuse<T>() -> Result<T, Fault> {
    let help = "build Weft with the feature big-integers";
    Err(Fault::new("Integer overflow: this build has no integers beyond 127 bits.").with_help(help))
}

pub fn apply<E: Engine>(_: &mut E, _: IntegerOp, _: &Integer<'_>, _: &Integer<'_>) -> Result<Integer<'static>, Fault> {
    refuse()
}

pub fn parse<E: Engine>(_: &mut E, _: &str, _: u32) -> Result<Integer<'static>, Fault> {
    refuse()
}

pub fn print<E: Engine>(_: &mut E, _: &Integer<'_>, _: u8, _: &mut String) -> Result<(), Fault> {
    refuse()
}
