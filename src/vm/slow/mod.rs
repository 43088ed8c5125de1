//! The slow path: performs any action in full, from its site. The handlers are shortcuts for parts of what is here.

mod cache;
mod call;
mod continuation;
mod element;
mod fiber;
mod hosted;
mod operator;
mod property;
mod trace;
mod unwind;

use smallvec::SmallVec;

use call::Outcome;
pub use call::{Called, call_value, push_frame};
pub use element::{get_index, set_index};
pub use fiber::{end_stack, go_on, may_suspend, switch, wait_at};
pub use operator::{binary, lacks, prints_nothing, unary};
pub use property::{get_property, new_class, set_field};
pub use unwind::{abandon, fail};

use super::stack::{Frame, Position};
use super::{Core, Value};
use crate::heap::{Boxed, Closure, Code, Fiber, Instance};
use crate::library::{Builtin, Engine as _, Fault, FaultKind, Native, Value as _, is_public_name, sequence};
use crate::load::{Action, Arg, Operation, Sink, Start, Window};

impl Core {
    /// Performs the action at `position`, and tells where to go on.
    #[inline(never)]
    pub(super) fn perform(&mut self, position: Position) -> Position {
        let action = &position.ip.site().action;
        if self.options.census {
            self.observer.note_slow_path(&action.operation);
        }
        let outcome = match *action.args {
            [] => self.outcome(position, action, &[]),
            [a] => self.outcome(position, action, &[position.frame.read(a)]),
            [a, b] => self.outcome(position, action, &[position.frame.read(a), position.frame.read(b)]),
            ref args => {
                let args: SmallVec<[Value; 8]> = args.iter().map(|&arg| position.frame.read(arg)).collect();
                self.outcome(position, action, &args)
            }
        };
        match outcome {
            Ok(Outcome::Result(value)) => self.deliver(position, value),
            Ok(Outcome::Moved(next)) => next,
            Err(fault) => fail(self, position, fault),
        }
    }

    /// Calls a built-in for the action at `position`, and tells where to go on.
    #[inline(never)]
    pub(super) fn perform_native(
        &mut self,
        position: Position,
        native: Native<Self>,
        first: Frame,
        count: u32,
    ) -> Position {
        (self.stack.waiting, self.stack.top) = (Some(position), first.above(count as usize));
        match native(self, first.slots(count as usize)) {
            Ok(value) => self.deliver(position, value),
            Err(fault) => fail(self, position, fault),
        }
    }

    /// Goes on at `position`, which a jump has led to, once other threads have been answered.
    #[inline(never)]
    pub(super) fn pause(&mut self, position: Position) -> Position {
        match self.answer_signal(position) {
            Ok(()) => position,
            Err(fault) => fail(self, position, fault),
        }
    }

    /// Hands a result to the sink of the action at `position`, and passes a safe point.
    #[inline(always)]
    fn deliver(&mut self, position: Position, value: Value) -> Position {
        let (Position { ip, frame }, site) = (position, position.ip.site());
        let mut distance = site.length;
        match site.action.sink {
            Sink::Slot(slot) => frame.set(slot, value),
            Sink::Opposite(slot) => frame.set(slot, Value::bool(!value.is_true())),
            Sink::Jump(when, target) if when == value.is_true() => distance = target,
            Sink::Jump(..) | Sink::None => {}
        }
        match self.safe_point(position) {
            Ok(()) => {
                self.last = frame.get(site.mirrored);
                Position { ip: ip.offset(distance), frame }
            }
            Err(fault) => fail(self, position, fault),
        }
    }

    fn outcome(&mut self, position: Position, action: &Action, args: &[Value]) -> Result<Outcome, Fault> {
        let frame = position.frame;
        let done = |()| Value::NIL;
        let value = match action.operation {
            Operation::Move => args[0],
            Operation::Truth => Value::bool(args[0].is_true()),
            Operation::Jump => Value::TRUE,
            Operation::Unary(operator) => operator::unary(self, operator, args[0])?,
            Operation::Binary(operator) => operator::binary(self, operator, args[0], args[1])?,
            Operation::Intrinsic(builtin) => builtin.native()(self, args)?,
            Operation::GetCapture(index) => frame.closure().captures()[index as usize],
            Operation::CaptureOf(index) => {
                args[0].to::<Closure>().expect("a guard has checked it").captures()[index as usize]
            }
            Operation::NewBox => self.heap.boxed(args[0])?,
            Operation::GetBox => as_box(args[0])?.value.get(),
            Operation::SetBox => as_box(args[1])?.value.replace(args[0]),
            Operation::GetGlobal(ref global) => global.get().ok_or_else(|| undefined(action, &global.name))?,
            Operation::SetGlobal(ref global, write) => {
                if !write.defines && global.get().is_none() {
                    return Err(undefined(action, &global.name));
                }
                if write.once {
                    self.fibers.writes += 1;
                    global.note_write(self.fibers.writes);
                }
                global.set(args[0]);
                args[0]
            }

            Operation::Closure(code) => code.get().close(&mut self.heap, args)?.into(),
            Operation::Class(name, inherits) => property::new_class(self, name, args.split_at(usize::from(inherits)))?,
            Operation::New(template) => property::new_instance(self, position.ip, template, args)?,
            Operation::List => self.heap.list(args)?.into(),
            Operation::Tuple => self.heap.tuple(args)?,
            Operation::Part(index, count) => {
                sequence::check_unpacking(&args[0], count.into())?;
                args[0].element(index.into()).unwrap_or(Value::NIL)
            }
            Operation::Map => element::new_map(self, args)?,
            Operation::MapLike(model) => self.heap.map_like(model, args)?.into(),
            Operation::GetField(name) => get_property(self, Some(position.ip), args[0], name)?,
            Operation::SetField(name) => set_field(self, Some(position.ip), args[0], name, args[1]).map(done)?,
            Operation::GetSuper(name) => self.heap.bound(args[0], property::inherited(args[1], name)?.into())?,
            Operation::GetIndex => element::get_index(self, args[0], args[1])?,
            Operation::SetIndex => element::set_index(self, args[0], args[1], args[2]).map(done)?,
            Operation::Method(method, slot) => {
                let applies = args[0].view().method_set() == Some(method.set());
                if applies {
                    frame.set(slot, method.native()(self, args)?);
                }
                Value::bool(applies)
            }
            Operation::Guard(name, code) => Value::bool(property::has_method(self, position.ip, args[0], name, code)),
            Operation::GuardCode(code) => Value::bool(args[0].to().is_some_and(|it| Code::of(it).to_ref() == code)),
            Operation::Lacks(name) => Value::bool(lacks(args[0], name)),
            Operation::IsInstance => Value::bool(args[0].to::<Instance>().is_some()),
            Operation::PrintsNothing => Value::bool(prints_nothing(args[0], args[1])),
            Operation::Iterate => element::iterate(self, args[0])?,
            Operation::Next(_) if let Some(fiber) = args[0].to::<Fiber>() => {
                if !fiber.is_done.get() {
                    return switch(self, Some(position), fiber::Switch::Resume(args[0], Value::NIL))
                        .map(Outcome::Moved);
                }
                Value::FALSE
            }
            Operation::Next(slot) => {
                let next = element::next_element(self, args[0], args[1])?;
                if let (Some((element, after)), Arg::Slot(cursor)) = (next, action.args[1]) {
                    frame.set(cursor, after);
                    frame.set(slot, element);
                }
                Value::bool(next.is_some())
            }

            Operation::Native(builtin, window) => {
                self.stack.waiting = Some(position);
                call::call_builtin(self, builtin, frame.at(window.base), window.count as usize)?
            }
            Operation::Call(window) => return call::call_from(self, position, args[0], window, false),
            Operation::CallMethod(Window { base, count }) => {
                let called = call::call_on(self, frame.get(base), args[0], frame.at(base), count as usize)?;
                return call::proceed(self, position, called, frame.at(base), false);
            }
            Operation::TailCall(window) => return call::call_from(self, position, args[0], window, true),
            Operation::Apply(base, tail) => return call::apply(self, position, args[0], args[1], base, tail),
            Operation::Invoke(name, window) => return call::invoke(self, position, args[0], name, window),
            Operation::InvokeSuper(name, window) => {
                return call::invoke_super(self, position, [args[0], args[1]], name, window);
            }
            Operation::Import(module, base) => return call::import(self, position, module, base),
            Operation::Return => unreachable!("a return has a handler for every operand, and that cannot fail"),
            Operation::Throw => return Err(self.throw(args[0])),
            Operation::Halt => {
                self.halted = true;
                return Err(Fault::of_kind(FaultKind::Exit(0), String::new()));
            }
            Operation::LoadRest(ref outline, pc) => {
                return self.replace_piece(frame, Start::Piece(outline.clone(), pc)).map(Outcome::Moved);
            }

            Operation::Loop => Value::NIL,
            Operation::Preempt => {
                return Ok(fiber::preempt(self, position).map_or(Outcome::Result(Value::NIL), Outcome::Moved));
            }
            Operation::Step(count) => self.meter.steps(count).map(done)?,
            Operation::Refund(count) => {
                self.meter.refund(count);
                Value::NIL
            }
            Operation::Count(instructions, call) => {
                self.observer.count(instructions, call.into(), self.stack.depth(frame.at(action.top)));
                Value::NIL
            }
            Operation::Trace => trace::trace(self, action, args).map(done)?,
        };
        Ok(Outcome::Result(value))
    }
}

fn as_box(value: Value) -> Result<crate::heap::Gc<Boxed>, Fault> {
    value.to().ok_or_else(|| Fault::new(format!("Expected a box but got {}.", value.view().type_name())))
}

/// The error for an undefined global. It suggests a name among the globals and built-ins that the program could mean.
fn undefined(action: &Action, name: &str) -> Fault {
    let unit = action.origin.code.get().unit();
    let defined = unit.globals.iter().filter(|global| global.get().is_some()).map(|global| &*global.name);
    let builtins = unit.bytecode().constants.iter().find_map(|constant| match constant {
        crate::tree::Const::Builtin(builtin) => Some(Builtin::in_set(builtin.set())),
        _ => None,
    });
    let builtins = builtins.into_iter().flatten().map(Builtin::name).filter(|name| is_public_name(name));
    Fault::undefined_variable(name).suggesting(name, defined.chain(builtins.map(|name| -> &str { name })))
}
