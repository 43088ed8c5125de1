//! Global variables, and when the loader may take one for a constant.
//!
//! Most globals, functions and classes above all, are written just once, by top-level code outside any loop. Linking
//! counts such writes. When the last has happened, and no other code writes the global, its value is final and the
//! loader folds it into the code that it loads from then on. If a later program or the host then writes it after all,
//! all loaded code is thrown away first, so a folded global needs no guard.

use std::cell::Cell;
use std::rc::Rc;

use super::{Marker, Value};

/// One global variable.
pub struct Global {
    /// Its name.
    pub name: Rc<str>,
    value: Cell<Value>,
    /// The initial value that a program gave it, which another program may replace while it is still there.
    initial: Cell<Value>,
    /// How many writes that happen at most once are still to come.
    pending: Cell<u32>,
    /// Whether it may be written at any time.
    varies: Cell<bool>,
    folded: Cell<bool>,
    /// When the latest of those writes happened, by the count of them all.
    written_at: Cell<u64>,
    /// Whether the host has set it, which makes it visible to modules too.
    pub from_host: Cell<bool>,
}

impl Global {
    /// An undefined global.
    pub fn new(name: Rc<str>) -> Rc<Self> {
        let (pending, varies, folded, written_at, from_host) = Default::default();
        let (value, initial) = (Value::ABSENT.into(), Value::ABSENT.into());
        Rc::new(Self { name, value, initial, pending, varies, folded, written_at, from_host })
    }

    /// Where its value is. Loaded code may keep this address.
    pub fn place(&self) -> *mut Value {
        self.value.as_ptr()
    }

    /// Its value, if it is defined. Once it is, it stays so.
    pub fn get(&self) -> Option<Value> {
        Some(self.value.get()).filter(|value| *value != Value::ABSENT)
    }

    /// Defines it.
    pub fn set(&self, value: Value) {
        self.value.set(value);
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

    /// Whether loaded code has built on its present value.
    pub fn is_folded(&self) -> bool {
        self.folded.get()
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
    pub fn note_write(&self, time: u64) {
        self.written_at.set(time);
        self.pending.set(self.pending.get().saturating_sub(1));
        self.initial.set(Value::ABSENT);
    }

    /// Announces that the writes since some time may happen again. Tells as [`Global::expect_write`] does.
    #[must_use]
    pub fn rewind(&self, time: u64) -> bool {
        self.written_at.get() > time && self.expect_write(false)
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
}
