//! Map literals. One whose keys are distinct constant strings is copied from a model, with no key to hash.

use super::Builder;
use super::translate::Scope;
use crate::heap::{Gc, Map, Text, Value};
use crate::library::Fault;
use crate::load::{Arg, Operation};

/// A model takes room in the heap for as long as its code lives, so a function has few, and only small ones.
const MOST_MODELS: usize = 16;
const MOST_KEYS: u32 = 16;

impl Builder<'_> {
    /// Makes a map from the top `count` keys and values.
    pub(super) fn map(&mut self, scope: &Scope<'_>, count: u32) -> Result<(), Fault> {
        let args = self.args(2 * count);
        let is_worthwhile = self.settings.optimise && scope.is_hot && count <= MOST_KEYS;
        match if is_worthwhile { self.model(&args)? } else { None } {
            Some(model) => {
                self.produce(Operation::MapLike(model), args.into_iter().skip(1).step_by(2).collect(), 2 * count);
            }
            None => self.produce(Operation::Map, args, 2 * count),
        }
        Ok(())
    }

    fn model(&mut self, keys_and_values: &[Arg]) -> Result<Option<Gc<Map>>, Fault> {
        let text = |key: &Arg| key.constant().filter(|key| key.to::<Text>().is_some());
        let keys: Option<Vec<_>> = keys_and_values.iter().step_by(2).map(text).collect();
        let Some(keys) = keys else { return Ok(None) };
        let known = self.models.iter().find(|model| model.iter().map(|(key, _)| key).eq(keys.iter().copied()));
        if known.is_some() || self.models.len() == MOST_MODELS {
            return Ok(known.copied());
        }
        let model = self.runtime.heap().map(keys.len())?;
        keys.iter().try_for_each(|&key| self.runtime.heap().set_entry(model, key, Value::NIL))?;
        self.constant(model.into());
        self.models.push(model);
        Ok((model.len() == keys.len()).then_some(model))
    }
}
