//! A program's constants while they are being gathered.

use super::ConstId;
use crate::tree::Const;

/// Gives equal constants one id. Doubles are compared by their bits, which keeps `0` and `-0` apart.
#[derive(Debug, Default)]
pub struct Pool {
    constants: Vec<Const>,
    ids: foldhash::HashMap<(std::mem::Discriminant<Const>, u64), ConstId>,
}

impl Pool {
    /// The id of `constant`, which is added if it is new.
    pub fn intern(&mut self, constant: Const) -> ConstId {
        let bits = match constant {
            Const::Nil | Const::Empty | Const::Unspecified => 0,
            Const::Bool(value) => value.into(),
            Const::Float(value) => value.to_bits(),
            Const::Int(value) => value.cast_unsigned(),
            Const::Char(value) => value.into(),
            Const::Text(text) => text.0.into(),
            Const::Builtin(builtin) => u16::from_le_bytes(builtin.to_bytes()).into(),
        };
        *self.ids.entry((std::mem::discriminant(&constant), bits)).or_insert_with(|| {
            self.constants.push(constant);
            ConstId(self.constants.len() as u32 - 1)
        })
    }

    /// The constants, by id.
    pub fn finish(self) -> Vec<Const> {
        self.constants
    }
}
