//! A script's values, held by the host.

use super::Result;
use crate::vm::{Core, Root, Value};

/// Any value of a script, such as a function or an object, kept alive for as long as the host holds this or a clone.
///
/// Ask for one wherever a value comes out of a [`Vm`](crate::Vm), and pass it wherever one goes in. The VM can also
/// tell [its type](crate::Vm::type_of), [index](crate::Vm::index) it, list [its items](crate::Vm::items), read
/// [its fields](crate::Vm::field) and call [its methods](crate::Vm::call_method). Using it with another VM is an error.
///
/// ```
/// use weft::{Handle, Vm};
///
/// let mut vm = Vm::new()?;
/// let double: Handle = vm.eval("fun (x) { return 2 * x; }")?;
/// assert_eq!(vm.call::<i32>(&double, (21,))?, 42);
/// assert!(Vm::new()?.call::<i32>(&double, (21,)).is_err());
/// # Ok::<(), weft::Error>(())
/// ```
#[derive(Clone)]
pub struct Handle(pub(super) Root);

impl Handle {
    pub(super) fn new(value: Value, core: &mut Core) -> Self {
        Self(core.root(value))
    }

    #[inline]
    pub(super) fn value(&self, core: &Core) -> Result<Value> {
        Ok(core.rooted(&self.0)?)
    }
}

impl std::fmt::Debug for Handle {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Handle")
    }
}
