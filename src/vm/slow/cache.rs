//! Fills the inline caches of properties.
//!
//! A cache starts empty, and takes the first shape that it sees. At a second it takes a selector for good, and the
//! answers go to the shapes' own tables.

use crate::heap::{Gc, Member, Members, Question, Shape, Value};
use crate::library::Builtin;
use crate::vm::Core;
use crate::vm::code::{Ip, Loaded};
use crate::vm::layouts::{CacheKey, CallProbe, Callee, FieldCache, Layout, NativeMethod, Probe, StoreCache};

/// Fills the inline cache of the action at `ip` with what a lookup has found in a shape.
pub fn remember(core: &mut Core, ip: Ip, shape: Gc<Shape>, question: Question, member: Member) {
    if ip.site().choice.is_slow() {
        return;
    }
    let key = shape.address();
    let is_first = [0, key].contains(&CacheKey::read(ip).key);
    match (question, member) {
        (Question::Read(_), Member::Inline(offset)) if is_first => ip.store(FieldCache { key, offset }),
        (_, Member::Store(offset, after)) if is_first => ip.store(StoreCache { key, offset, after: after.address() }),
        (Question::Inlined(_), Member::Method(..)) if is_first => ip.store(CacheKey { key }),
        (Question::Call(..), Member::Method(closure, code)) if is_first => {
            ip.store(CacheKey { key });
            ip.store(Callee { closure, entry: Some(code.get().entry()) });
        }
        _ => remember_in(core, ip, &shape.members, question, member),
    }
}

/// Puts an answer in a table, and gives the action at `ip` the selector that finds it there.
pub fn remember_in(core: &mut Core, ip: Ip, members: &Members, question: Question, member: Member) {
    if ip.site().choice.is_slow() {
        return;
    }
    let selector = core.selectors.of(question);
    members.put(selector, member, core.heap.scale());
    match question {
        Question::Call(..) => ip.store(CallProbe { key: selector.key, place: selector.place }),
        _ => ip.store(Probe { key: selector.key, place: selector.place }),
    }
}

/// Caches a built-in method in the `Invoke` at `ip`, for receivers of this type.
pub fn remember_builtin(core: &mut Core, ip: Ip, question: Question, receiver: Value, method: Builtin) {
    // The method takes the place of a cached closure, so instances have to go by their shapes' tables.
    let selector = core.selectors.of(question);
    ip.store(CallProbe { key: selector.key, place: selector.place });
    ip.store(NativeMethod { key: NativeMethod::key_for(receiver).unwrap_or(0), native: method.native() });
}
