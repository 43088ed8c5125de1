//! Global variables, and when the loader may take one for a constant.
//!
//! Most globals, functions and classes above all, are written just once, by top-level code outside any loop. Linking
//! counts such writes. When the last has happened, and no other code writes the global, its value is final and the
//! loader folds it into the code that it loads from then on. If a later program or the host then writes it after all,
//! all loaded code is thrown away first. That can happen only between runs, so a folded global needs no guard.

use std::cell::Cell;
use std::rc::Rc;

use super::{Marker, Value};

/// One global variable.
pub struct Global {
    /// Its name.
    pub name: Rc<str>,
    /// Where its value is: below the stack if it is shared, and otherwise in `own`.
    place: Cell<*mut Value>,
    own: Cell<Value>,
    /// The initial value that a program gave it, which another program may replace while it is still there.
    initial: Cell<Value>,
    /// How many writes that happen at most once are still to come.
    pending: Cell<u32>,
    /// Whether it may be written at any time.
    varies: Cell<bool>,
    folded: Cell<bool>,
    /// Whether the host has set it, which makes it visible to modules too.
    pub from_host: Cell<bool>,
}

impl Global {
    /// An undefined global.
    pub fn new(name: Rc<str>) -> Rc<Self> {
        let (place, pending, varies, folded, from_host) = Default::default();
        let (own, initial) = (Value::ABSENT.into(), Value::ABSENT.into());
        let global = Rc::new(Self { name, place, own, initial, pending, varies, folded, from_host });
        global.place.set(global.own.as_ptr());
        global
    }

    /// Where its value is. Loaded code may keep this address.
    pub fn place(&self) -> *mut Value {
        self.place.get()
    }

    /// Its value, if it is defined. Once it is, it stays so.
    pub fn get(&self) -> Option<Value> {
        // SAFETY: the place is its own field, or what `move_to` was given.
        Some(unsafe { self.place().read() }).filter(|value| *value != Value::ABSENT)
    }

    /// Defines it.
    pub fn set(&self, value: Value) {
        // SAFETY: the place is its own field, or what `move_to` was given.
        unsafe { self.place().write(value) };
    }

    /// Its value, if a program or the host has put it there.
    pub fn assigned(&self) -> Option<Value> {
        self.get().filter(|value| *value != self.initial.get())
    }

    /// Its value, if that is final. The caller may build on it.
    pub fn fold(&self) -> Option<Value> {
        let value = self.get().filter(|_| !self.varies.get() && self.pending.get() == 0)?;
        self.folded.set(true);
        Some(value)
    }

    /// Announces a write. Tells whether loaded code has built on the present value.
    #[must_use]
    pub fn expect_write(&self, once: bool) -> bool {
        if once {
            self.pending.set(self.pending.get().saturating_add(1));
        } else {
            self.varies.set(true);
        }
        self.folded.take()
    }

    /// Notes that a write that was announced to happen once has happened.
    pub fn note_write(&self) {
        self.pending.set(self.pending.get().saturating_sub(1));
        self.initial.set(Value::ABSENT);
    }

    /// Gives it a program's initial value, unless it has been assigned. Tells as [`Global::expect_write`] does.
    #[must_use]
    pub fn initialise(&self, value: Value) -> bool {
        if self.assigned().is_some() || self.get() == Some(value) {
            return false;
        }
        self.set(value);
        self.initial.set(value);
        self.folded.take()
    }

    /// Marks its value.
    pub fn trace(&self, marker: &mut Marker) {
        marker.mark(self.get().unwrap_or(Value::NIL));
        marker.mark(self.initial.get());
    }

    /// Gives it the host's value. Tells as [`Global::expect_write`] does.
    #[must_use]
    pub fn set_from_host(&self, value: Value) -> bool {
        self.from_host.set(true);
        self.initial.set(Value::ABSENT);
        self.set(value);
        // The host may well do this again, so the global is not folded a second time.
        self.folded.get() && self.expect_write(false)
    }

    /// About how many bytes a shared global takes, with its entries in the VM's table and in its compiler's.
    pub fn footprint(&self) -> usize {
        size_of::<Self>() + 192 + 2 * self.name.len()
    }

    /// Whether its value is somewhere other than its own field.
    pub fn has_moved(&self) -> bool {
        self.place() != self.own.as_ptr()
    }

    /// Moves its value to another place, or back to its own.
    ///
    /// # Safety
    ///
    /// The place must stay valid, and be used for nothing else, until the global is moved again or no longer used.
    pub unsafe fn move_to(&self, place: Option<*mut Value>) {
        let value = self.get().unwrap_or(Value::ABSENT);
        self.place.set(place.unwrap_or(self.own.as_ptr()));
        self.set(value);
    }
}
