//! Map literals. One whose keys are distinct constant strings is copied from a model, with no key to hash.

use super::Loader;
use crate::heap::{Gc, Map, Text, Value};
use crate::library::Fault;
use crate::vm::action::{Arg, Operation};

impl Loader<'_> {
    /// Makes a map from the top `count` keys and values.
    pub(super) fn map(&mut self, count: u32) -> Result<(), Fault> {
        let args = self.args(2 * count);
        match self.model(&args)? {
            Some(model) => {
                self.keep(model.into());
                self.produce(Operation::MapLike(model), args.into_iter().skip(1).step_by(2).collect(), 2 * count);
            }
            None => self.produce(Operation::Map, args, 2 * count),
        }
        Ok(())
    }

    fn model(&mut self, keys_and_values: &[Arg]) -> Result<Option<Gc<Map>>, Fault> {
        let text = |key: &Arg| key.constant().filter(|key| key.to::<Text>().is_some());
        let keys: Option<Vec<_>> = keys_and_values.iter().step_by(2).map(text).collect();
        let Some(keys) = keys.filter(|_| self.core.options.fuse) else { return Ok(None) };
        let model = self.core.heap.map(keys.len())?;
        keys.iter().try_for_each(|&key| self.core.heap.set_entry(model, key, Value::NIL))?;
        Ok((model.len() == keys.len()).then_some(model))
    }
}
