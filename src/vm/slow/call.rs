//! Calls of every kind of callee.

use super::Outcome;
use super::property::{Property, inherited};
use crate::heap::{Bound, Class, Closure, Code, Foreign, Gc, Pair, Progress, Text, Value};
use crate::library::{Builtin, Fault, Limit, Value as _};
use crate::load::Window;
use crate::tree::ModuleId;
use crate::vm::code::{Loaded, WORD};
use crate::vm::host::HostFunction;
use crate::vm::layouts::{CacheKey, Callee};
use crate::vm::stack::{Frame, Offset, Position, SLOT};
use crate::vm::{Core, handlers};

/// How far a call has come.
pub enum Called {
    /// It is over, with this result.
    Done(Value),
    /// It needs a frame for this closure, after so many arguments.
    Closure(Gc<Closure>, usize),
}

impl Core {
    /// Begins a call of `callee` with the `count` arguments above `base`.
    pub(in crate::vm) fn call_value(&mut self, callee: Value, base: Frame, count: usize) -> Result<Called, Fault> {
        base.set(0, callee);
        if let Some(closure) = callee.to() {
            self.fit_arguments(closure, base, count)
        } else if let Some(builtin) = callee.as_builtin() {
            self.call_builtin(builtin, base.above(1), count).map(Called::Done)
        } else if let Some(class) = callee.to::<Class>() {
            let instance = self.heap.instance(class.root(), &[])?.into();
            match class.initializer {
                Some(initializer) => self.call_on(instance, initializer.into(), base, count),
                None if count == 0 => Ok(Called::Done(instance)),
                None => Err(Fault::arity(0, Some(0), count)),
            }
        } else if let Some(bound) = callee.to::<Bound>() {
            self.call_on(bound.receiver, bound.method, base, count)
        } else if let Some(function) = callee.to::<Foreign>().as_ref().and_then(|it| it.payload::<HostFunction>()) {
            self.stack.top = base.above(1 + count);
            function.call(self, base.above(1).slots(count)).map(Called::Done)
        } else {
            Err(Fault::not_callable(callee.view()))
        }
    }

    /// Begins a call of a closure or a built-in as a method.
    pub(super) fn call_on(
        &mut self,
        receiver: Value,
        method: Value,
        base: Frame,
        count: usize,
    ) -> Result<Called, Fault> {
        base.set(0, receiver);
        match (method.to(), method.as_builtin()) {
            (Some(closure), _) => self.fit_arguments(closure, base, count),
            (_, Some(builtin)) => self.call_builtin(builtin, base, 1 + count).map(Called::Done),
            _ => Err(Fault::not_callable(method.view())),
        }
    }

    pub(super) fn call_builtin(&mut self, builtin: Builtin, first: Frame, count: usize) -> Result<Value, Fault> {
        builtin.check_arity(count)?;
        self.stack.top = first.above(count);
        builtin.native()(self, first.slots(count))
    }

    /// Checks the number of arguments, and gathers those for a rest parameter.
    fn fit_arguments(&mut self, closure: Gc<Closure>, base: Frame, count: usize) -> Result<Called, Fault> {
        let code = Code::of(closure);
        let (params, fixed) = (code.params as usize, code.params as usize - usize::from(code.rest));
        if count < fixed || count > fixed && !code.rest {
            return Err(Fault::arity(fixed, (!code.rest).then_some(fixed), count));
        }
        if code.rest {
            let mut further = base.above(1 + fixed).slots(count - fixed).iter();
            let rest = further.try_rfold(Value::EMPTY, |rest, &first| self.heap.pair(first, rest))?;
            base.above(params).set(0, rest);
        }
        Ok(Called::Closure(closure, params))
    }

    /// Writes a frame's header, and gives the start of its code. The stack may move, unless this fails.
    #[inline]
    pub(in crate::vm) fn push_frame(
        &mut self,
        closure: Gc<Closure>,
        frame: Frame,
        back: Position,
    ) -> Result<Position, Fault> {
        // The header lies within the frame below, so it can be written first. Then it moves along with the stack.
        frame.begin(back, closure.into());
        let frame = self.stack.make_room(frame)?;
        Ok(Position { ip: Code::of(closure).entry(), frame })
    }

    /// Goes on with a call that the action at `position` has begun at `base`.
    pub(super) fn proceed(
        &mut self,
        position: Position,
        called: Called,
        base: Frame,
        tail: bool,
    ) -> Result<Outcome, Fault> {
        let (closure, count) = match called {
            Called::Done(value) => return Ok(Outcome::Result(value)),
            Called::Closure(closure, count) => (closure, count),
        };
        // A recursion may allocate nowhere but here, so this is a safe point.
        self.callee = closure.into();
        let passed = self.safe_point_below(position, base.above(1 + count));
        self.callee = Value::NIL;
        passed?;

        if !tail {
            let back = Position { ip: position.ip.offset(2 * WORD), frame: position.frame };
            return self.push_frame(closure, base.above(1 + count), back).map(Outcome::Moved);
        }
        let own_arguments = 1 + position.frame.code().params as usize;
        let own_base = position.frame.below(own_arguments);
        let distance = (base.address() - own_base.address()) / SLOT as usize;
        // The arguments may overwrite the header, after which nothing may fail. So room is made first.
        let frame = self.stack.make_room(own_base.above(1 + count))?;
        let own_base = frame.below(1 + count);
        let back = own_base.above(own_arguments).caller();
        own_base.above(distance).move_down(own_base, 1 + count);
        frame.begin(back, closure.into());
        Ok(Outcome::Moved(Position { ip: Code::of(closure).entry(), frame }))
    }

    pub(super) fn call_from(
        &mut self,
        position: Position,
        callee: Value,
        window: Window,
        tail: bool,
    ) -> Result<Outcome, Fault> {
        let base = position.frame.at(window.base);
        self.stack.waiting = Some(position);
        let called = self.call_value(callee, base, window.count as usize)?;
        self.proceed(position, called, base, tail)
    }

    pub(super) fn apply(
        &mut self,
        position: Position,
        callee: Value,
        list: Value,
        base: Offset,
        tail: bool,
    ) -> Result<Outcome, Fault> {
        let pairs = || std::iter::successors(list.to::<Pair>(), |pair| pair.rest.get().to());
        let first = position.frame.at(base).above(1);
        let count = pairs().try_fold(0, |count, _| {
            self.meter.poll().and_then(|()| self.stack.check_limit(first.above(count))).map(|()| count + 1)
        })?;
        if !self.stack.has_room_at(first.above(count)) {
            // Nothing has changed yet, so the action can start again on the stack as it is then.
            let frame = self.stack.make_room(first.above(count))?.below(1 + count).at(-base);
            return Ok(Outcome::Moved(Position { frame, ..position }));
        }
        let mut end = list;
        for (index, pair) in pairs().enumerate() {
            self.meter.work(1)?;
            first.above(index).set(0, pair.first.get());
            end = pair.rest.get();
        }
        if end != Value::EMPTY {
            return Err(Fault::improper_arguments());
        }
        let count = u32::try_from(count).map_err(|_| Limit::Stack)?;
        self.call_from(position, callee, Window { base, count }, tail)
    }

    pub(super) fn invoke(
        &mut self,
        position: Position,
        receiver: Value,
        name: Gc<Text>,
        window: Window,
    ) -> Result<Outcome, Fault> {
        let (base, count) = (position.frame.at(window.base), window.count as usize);
        match self.property(receiver, name)? {
            Property::Value(callee) => self.call_from(position, callee, window, false),
            Property::Method(method) => {
                if let Some(builtin) = method.as_builtin().filter(|builtin| builtin.check_arity(1 + count).is_ok()) {
                    handlers::cache_builtin_method(position.ip, receiver, builtin.native());
                }
                self.stack.waiting = Some(position);
                let called = self.call_on(receiver, method, base, count)?;
                self.proceed(position, called, base, false)
            }
        }
    }

    pub(super) fn invoke_super(
        &mut self,
        position: Position,
        [receiver, class]: [Value; 2],
        name: Gc<Text>,
        window: Window,
    ) -> Result<Outcome, Fault> {
        let (method, base) = (inherited(class, name)?, position.frame.at(window.base));
        if Code::of(method).takes_exactly(window.count) {
            position.ip.store(CacheKey { key: class.to::<Class>().map_or(0, Gc::address) });
            position.ip.store(Callee { closure: method.into(), entry: Some(Code::of(method).entry()) });
        }
        let called = self.call_on(receiver, method.into(), base, window.count as usize)?;
        self.proceed(position, called, base, false)
    }

    pub(super) fn import(&mut self, position: Position, module: ModuleId, base: Offset) -> Result<Outcome, Fault> {
        let unit = position.ip.site().action.origin.code.get().unit();
        let body = Code::of_module(unit.module(&mut self.heap, module)?);
        match body.progress.get() {
            Progress::Waiting => body.progress.set(Progress::Started),
            Progress::Started => return Ok(Outcome::Result(Value::NIL)),
            Progress::Failed | Progress::Stopped => {
                return Err(Fault::failed_module(&unit.bytecode().modules[module.index()].source.name));
            }
        }
        let closure = body.close(&mut self.heap, &[]);
        let called = closure.and_then(|it| self.call_from(position, it.into(), Window { base, count: 0 }, false));
        called.inspect_err(|fault| body.note_failure(fault))
    }
}
