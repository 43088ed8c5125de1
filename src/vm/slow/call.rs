//! Calls of every kind of callee.

use super::cache::{remember, remember_builtin};
use super::fiber::{Switch, switch};
use super::hosted::{self, call_host};
use super::property::{Property, inherited, member, property};
use crate::heap::{Bound, Class, Closure, Code, Foreign, Gc, Instance, Member, Pair, Progress, Question, Text, Value};
use crate::library::{Builtin, Control, Fault, Limit, Value as _};
use crate::load::Window;
use crate::tree::ModuleId;
use crate::vm::Core;
use crate::vm::code::{Loaded, WORD};
use crate::vm::layouts::{CacheKey, Callee};
use crate::vm::stack::{Frame, Offset, Position, SLOT};

/// How an action ended.
pub enum Outcome {
    /// With a result for its sink.
    Result(Value),
    /// By going somewhere else.
    Moved(Position),
}

/// How far a call has come.
pub enum Called {
    /// It is over, with this result.
    Done(Value),
    /// It needs a frame for this closure, after so many arguments, which may leave out optional ones.
    Closure(Gc<Closure>, usize),
    /// It is a switch to another fiber.
    Switch(Switch),
}

/// Begins a call of `callee` with the `count` arguments above `base`.
pub fn call_value(core: &mut Core, callee: Value, base: Frame, count: usize) -> Result<Called, Fault> {
    base.set(0, callee);
    if let Some(closure) = callee.to() {
        fit_arguments(core, closure, base, count)
    } else if let Some(builtin) = callee.as_builtin() {
        begin_builtin(core, builtin, base.above(1), count)
    } else if let Some(class) = callee.to::<Class>() {
        let instance = core.heap.instance(class.root(), &[])?.into();
        match class.initializer {
            Some(initializer) => call_on(core, instance, initializer.into(), base, count),
            None if count == 0 => Ok(Called::Done(instance)),
            None => Err(Fault::arity(0, Some(0), count)),
        }
    } else if let Some(bound) = callee.to::<Bound>() {
        call_on(core, bound.receiver, bound.method, base, count)
    } else if let Some(function) = callee.to::<Foreign>() {
        call_host(core, function, base.above(1), count).map(Called::Done)
    } else {
        Err(Fault::not_callable(callee.view()))
    }
}

/// Begins a call of a closure, a built-in or a host's function as a method.
pub fn call_on(core: &mut Core, receiver: Value, method: Value, base: Frame, count: usize) -> Result<Called, Fault> {
    base.set(0, receiver);
    match (method.to(), method.as_builtin()) {
        (Some(closure), _) => fit_arguments(core, closure, base, count),
        (_, Some(builtin)) => begin_builtin(core, builtin, base, 1 + count),
        _ if let Some(function) = method.to() => call_host(core, function, base, 1 + count).map(Called::Done),
        _ => Err(Fault::not_callable(method.view())),
    }
}

fn begin_builtin(core: &mut Core, builtin: Builtin, first: Frame, count: usize) -> Result<Called, Fault> {
    let argument = |index: usize| first.slots(count).get(index).copied().unwrap_or(Value::NIL);
    let request = match builtin.control() {
        Some(Control::Resume) => Switch::Resume(argument(0), argument(1)),
        Some(Control::Yield) => Switch::Yield(argument(0)),
        Some(Control::Capture) => Switch::Capture,
        Some(Control::Reinstate) => Switch::Reinstate(argument(0), argument(1)),
        Some(Control::Run) => {
            builtin.check_arity(count)?;
            return core.link_text([&argument(0), &argument(1)]).map(|closure| Called::Closure(closure, 0));
        }
        _ => return call_builtin(core, builtin, first, count).map(Called::Done),
    };
    builtin.check_arity(count).map(|()| Called::Switch(request))
}

pub fn call_builtin(core: &mut Core, builtin: Builtin, first: Frame, count: usize) -> Result<Value, Fault> {
    builtin.check_arity(count)?;
    core.stack.top = first.above(count);
    builtin.native()(core, first.slots(count))
}

/// Checks the number of arguments, and gathers those for a rest parameter.
fn fit_arguments(core: &mut Core, closure: Gc<Closure>, base: Frame, count: usize) -> Result<Called, Fault> {
    let code = Code::of(closure);
    let (params, fixed) = (code.params as usize, code.params as usize - usize::from(code.rest));
    if count < fixed || count > fixed && !code.rest {
        let least = fixed - code.function().optional as usize;
        if (least..fixed).contains(&count) {
            return Ok(Called::Closure(closure, count));
        }
        return Err(Fault::arity(least, (!code.rest).then_some(fixed), count));
    }
    if code.rest {
        let mut further = base.above(1 + fixed).slots(count - fixed).iter();
        let rest = further.try_rfold(Value::EMPTY, |rest, &first| core.heap.pair(first, rest))?;
        base.above(params).set(0, rest);
    }
    Ok(Called::Closure(closure, params))
}

/// Writes the header of a frame after the `count` arguments above `base`, and gives the start of its code. The stack may
/// move, unless this fails.
#[inline]
pub fn push_frame(
    core: &mut Core,
    closure: Gc<Closure>,
    base: Frame,
    count: usize,
    back: Position,
) -> Result<Position, Fault> {
    let params = Code::of(closure).params as usize;
    if count < params {
        std::hint::cold_path();
        let distance = (base.address() - back.frame.address()) / SLOT as usize;
        let frame = core.stack.make_room(base.above(1 + params))?;
        (1..=params - count).for_each(|below| frame.below(below).set(0, Value::UNSPECIFIED));
        frame.begin(Position { frame: frame.below(1 + params + distance), ..back }, closure.into());
        return Ok(Position { ip: Code::of(closure).entry(), frame });
    }
    let frame = base.above(1 + count);
    // The header lies within the frame below, so it can be written first. Then it moves along with the stack.
    frame.begin(back, closure.into());
    let frame = core.stack.make_room(frame)?;
    Ok(Position { ip: Code::of(closure).entry(), frame })
}

/// Goes on with a call that the action at `position` has begun at `base`.
pub fn proceed(core: &mut Core, position: Position, called: Called, base: Frame, tail: bool) -> Result<Outcome, Fault> {
    let (closure, count) = match called {
        Called::Done(value) => return Ok(Outcome::Result(value)),
        Called::Closure(closure, count) => (closure, count),
        Called::Switch(request) => return switch(core, Some(position), request).map(Outcome::Moved),
    };
    core.stack.report_growth(&mut core.heap);
    // A recursion may allocate nowhere but here, so this is a safe point.
    core.callee = closure.into();
    let passed = core.safe_point_below(position, base.above(1 + count));
    core.callee = Value::NIL;
    passed?;

    // The action after a tail call returns, so a plain call will do for one that leaves out arguments.
    if !tail || count < Code::of(closure).params as usize {
        let back = Position { ip: position.ip.offset(2 * WORD), frame: position.frame };
        return push_frame(core, closure, base, count, back).map(Outcome::Moved);
    }
    let own_arguments = 1 + position.frame.code().params as usize;
    let own_base = position.frame.below(own_arguments);
    let distance = (base.address() - own_base.address()) / SLOT as usize;
    // The arguments may overwrite the header, after which nothing may fail. So room is made first.
    let frame = core.stack.make_room(own_base.above(1 + count))?;
    let own_base = frame.below(1 + count);
    let back = own_base.above(own_arguments).caller();
    own_base.above(distance).move_down(own_base, 1 + count);
    frame.begin(back, closure.into());
    Ok(Outcome::Moved(Position { ip: Code::of(closure).entry(), frame }))
}

pub fn call_from(
    core: &mut Core,
    position: Position,
    callee: Value,
    window: Window,
    tail: bool,
) -> Result<Outcome, Fault> {
    let base = position.frame.at(window.base);
    core.stack.waiting = Some(position);
    let called = call_value(core, callee, base, window.count as usize)?;
    proceed(core, position, called, base, tail)
}

pub fn apply(
    core: &mut Core,
    position: Position,
    callee: Value,
    list: Value,
    base: Offset,
    tail: bool,
) -> Result<Outcome, Fault> {
    let pairs = || std::iter::successors(list.to::<Pair>(), |pair| pair.rest.get().to());
    let first = position.frame.at(base).above(1);
    let count = pairs().try_fold(0, |count, _| {
        core.meter.poll().and_then(|()| core.stack.check_limit(first.above(count))).map(|()| count + 1)
    })?;
    if !core.stack.has_room_at(first.above(count)) {
        // Nothing has changed yet, so the action can start again on the stack as it is then.
        let frame = core.stack.make_room(first.above(count))?.below(1 + count).at(-base);
        return Ok(Outcome::Moved(Position { frame, ..position }));
    }
    let mut end = list;
    for (index, pair) in pairs().enumerate() {
        core.meter.work(1)?;
        first.above(index).set(0, pair.first.get());
        end = pair.rest.get();
    }
    if end != Value::EMPTY {
        return Err(Fault::improper_arguments());
    }
    let count = u32::try_from(count).map_err(|_| Limit::Stack)?;
    call_from(core, position, callee, Window { base, count }, tail)
}

pub fn invoke(
    core: &mut Core,
    position: Position,
    receiver: Value,
    name: Gc<Text>,
    window: Window,
) -> Result<Outcome, Fault> {
    let (base, count) = (position.frame.at(window.base), window.count as usize);
    let property = property(core, receiver, name)?;
    if let Ok(count) = u16::try_from(count) {
        let question = Question::Call(name, count);
        if let Some(shape) = receiver.to::<Instance>().map(|instance| instance.shape()) {
            match member(shape, name) {
                Member::Method(_, code) if !code.get().takes_exactly(window.count) => {}
                member => remember(core, position.ip, shape, question, member),
            }
        } else if let Some(object) = receiver.to() {
            hosted::remember(core, position.ip, object, question);
        } else if let Property::Method(method) = property
            && let Some(builtin) = method.as_builtin().filter(|it| it.check_arity(1 + usize::from(count)).is_ok())
            && !builtin.switches()
        {
            remember_builtin(core, position.ip, question, receiver, builtin);
        }
    }
    match property {
        Property::Value(callee) => call_from(core, position, callee, window, false),
        Property::Method(method) => {
            core.stack.waiting = Some(position);
            let called = call_on(core, receiver, method, base, count)?;
            proceed(core, position, called, base, false)
        }
    }
}

pub fn invoke_super(
    core: &mut Core,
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
    let called = call_on(core, receiver, method.into(), base, window.count as usize)?;
    proceed(core, position, called, base, false)
}

pub fn import(core: &mut Core, position: Position, module: ModuleId, base: Offset) -> Result<Outcome, Fault> {
    let unit = position.ip.site().action.origin.code.get().unit();
    let body = Code::of_module(unit.module(&mut core.heap, module)?);
    match body.progress.get() {
        Progress::Waiting => body.progress.set(Progress::Started),
        Progress::Started => return Ok(Outcome::Result(Value::NIL)),
        Progress::Failed | Progress::Stopped => {
            return Err(Fault::failed_module(&unit.bytecode().modules[module.index()].source.name));
        }
    }
    let closure = body.close(&mut core.heap, &[]);
    let called = closure.and_then(|it| call_from(core, position, it.into(), Window { base, count: 0 }, false));
    called.inspect_err(|fault| body.note_failure(fault))
}
