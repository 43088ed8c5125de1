//! Random sequences of API calls, right and wrong, on two VMs that collect at every chance.
//!
//! Any call may fail, but none may panic. What must stay true is checked as it goes: a handle's value lasts, each call on a
//! counter that succeeds is counted once, a loan ends, and no object is left once the host has let go.

use std::cell::Cell;
use std::sync::Arc;
use std::task::Poll;

use weft::tools::Options;
use weft::{
    Class, Context, Error, Function, Handle, HostType, Limits, Object, Rest, Result, Slice, Status, Task, Type, Vm,
};

/// How many sequences to run, unless `WEFT_SEQUENCES` says otherwise.
const SEQUENCES: u64 = 40;
const STEPS: usize = 250;

const SCRIPT: &str = r#"
class Box { init(it) { this.link = it; this.count = 0; } bump() { this.count += 1; } visit(f) { return f(this); } }
var kept;
var functions = [
  fun (a) { return [a, a]; },
  fun (a) { return {"link": a}; },
  fun (a) { return fun (b) { a.link = b; return a; }; },
  fun (a) { var old = kept; kept = a; return old; },
  fun (a) { a.link = a; return a.link; },
  fun (a) { a.count += 1; a.bump(); return a.count; },
  fun (a) { return a.visit(kept); },
  fun (a) { return a.visit(fun (b) { return a.count; }); },
  fun (a) { return a.bump; },
  fun (a) { return kept(a); },
  fun (a) { throw [a]; },
  fun (a) { try { return apply(kept, a); } catch (e) { return e; } },
  fun (a) { while (a) a = [yield(a), a.link][0]; },
  fun (a) { var b = yield([a]); b.bump(); yield(b.link); b.bump(); return a; },
  fun (a) { for (var i = 0; i < 30; i += 1) a = Box(a); return [later(a), a.link]; },
  fun (a) { return fiber(fun () { yield(a); yield(later(a)); a.bump(); }); },
  fun (a) { for (var it in a) kept = it; return a; },
  fun (a) { set(a); return kept; },
  fun (a) { return wrap(a); },
  fun (a) { while (true) {} },
  Box, Node, raise, str
];
"#;

struct Node {
    count: u32,
    link: Option<Handle>,
    task: Option<Task>,
    _alive: Arc<()>,
}

impl Node {
    fn new(alive: &Arc<()>, link: Option<Handle>) -> Self {
        Self { count: 0, link, task: None, _alive: alive.clone() }
    }
}

impl HostType for Node {
    const NAME: &str = "Node";

    fn describe(class: &mut Class<Self>) {
        class.field("count", |it| it.count, |it, count| it.count = count % 1000);
        class.field("link", |it| it.link.clone(), |it, link| it.link = link);
        class.method("bump", |it: &mut Node| it.count += 1);
        class.method("visit", |cx: &mut Context, it: &mut Node, f: Handle| cx.call::<Handle>(&f, (&it.link,)));
        class.trace(|it, tracer| {
            it.link.iter().for_each(|link| tracer.handle(link));
            it.task.iter().for_each(|task| tracer.task(task));
        });
    }
}

/// A generator of the xorshift family.
struct Dice(Cell<u64>);

impl Dice {
    fn below(&self, end: usize) -> usize {
        let mut bits = self.0.get();
        bits ^= bits << 13;
        bits ^= bits >> 7;
        bits ^= bits << 17;
        self.0.set(bits);
        (bits >> 32) as usize % end
    }

    fn pick<T: Clone>(&self, all: &[T]) -> T {
        all[self.below(all.len())].clone()
    }
}

/// A VM, and what the host holds of it.
struct Side {
    vm: Vm,
    functions: Vec<Handle>,
    values: Vec<Handle>,
    tasks: Vec<Task>,
    /// Lists that no script can reach, and what they hold.
    witnesses: Vec<(Handle, Vec<String>)>,
    alive: Arc<()>,
}

impl Side {
    fn new(tiny: bool) -> Result<Self> {
        let (mut limits, alive) = (Limits::default(), Arc::new(()));
        (limits.max_steps, limits.max_stack) = (Some(300), 16 << 10);
        let mut vm = Vm::builder().limits(limits).build()?;
        vm.set_options(Options { gc_stress: true, tiny, ..Options::default() });
        vm.register_type::<Node>()?;
        let weak = Arc::downgrade(&alive);
        vm.register("Node", move |link: Handle| weak.upgrade().map(|alive| Object(Node::new(&alive, Some(link)))))?;
        vm.register("apply", |cx: &mut Context, f: Handle, all: Rest<Handle>| cx.call::<Handle>(&f, all))?;
        vm.register("set", |cx: &mut Context, value: Handle| cx.set_global("kept", value))?;
        vm.register("raise", |value: Handle| Err::<(), _>(Error::throw(value)))?;
        vm.register("wrap", |n: u32| Function::new("wrapped", move |value: Handle| (n, value)))?;
        vm.register_async("later", |(): ()| {
            let mut polls = [Poll::Pending, Poll::Ready(vec!["late"])].into_iter();
            std::future::poll_fn(move |_| polls.next().unwrap())
        })?;
        vm.eval::<()>(SCRIPT)?;
        let (functions, values) = (vm.global("functions")?, vec![vm.hold(1)?]);
        Ok(Self { vm, functions, values, tasks: Vec::new(), witnesses: Vec::new(), alive })
    }

    /// Makes one call, or a few that belong together, and gives a value to keep.
    fn step(&mut self, dice: &Dice, other: &mut Self) -> Result<Option<Handle>> {
        let Self { vm, functions, values, tasks, witnesses, alive } = self;
        let value = || dice.pick(if dice.below(40) == 0 { &other.values } else { values });
        let (a, b, name) = (value(), value(), dice.pick(&["link", "count", "bump", "visit", "resume", "pop"]));
        let function = if dice.below(5) == 0 { value() } else { dice.pick(functions) };
        // No collector sees a cycle through two VMs, so an object gets only what belongs to its own.
        let (link, is_stray) = (vm.type_of(&a).is_ok().then(|| a.clone()), dice.below(40) == 0);
        let tasks = if is_stray { &mut other.tasks } else { tasks };
        let task = (!tasks.is_empty()).then(|| dice.below(tasks.len()));
        Ok(match (dice.below(24), task) {
            (0..=3, _) => vm.call(&function, (a,))?,
            (4, _) => Some(vm.hold(Object(Node::new(alive, link)))?),
            (5, _) => vm.field(&a, name)?,
            (6, _) => vm.set_field(&a, name, b).map(|()| None)?,
            (7, _) => vm.call_method(&a, name, Rest(vec![function; dice.below(2)]))?,
            (8, _) => vm.set_index(&a, 1, b).and_then(|()| vm.index(&a, dice.below(3)))?,
            (9, _) => {
                vm.items(&a).or_else(|_| vm.entries(&a).map(|all| all.into_iter().map(|((), it)| it).collect()))?.pop()
            }
            (10, _) => {
                let words: Vec<_> = (0..dice.below(4)).map(|_| "word".repeat(dice.below(9))).collect();
                witnesses.push((vm.hold(&words)?, words));
                None
            }
            (11, _) => {
                let before = vm.object::<Node>(&a)?.count;
                vm.call_method::<()>(&a, "bump", ()).expect("a live object can be bumped");
                assert_eq!((vm.field::<u32>(&a, "count")?, vm.type_of(&a)?), (before + 1, Type::Object));
                None
            }
            (12, _) => {
                vm.eval::<()>("var fresh = 0; fun later(a) { return Box(a); }")?;
                vm.collect_garbage().map(|()| None)?
            }
            (13 | 14, _) if !is_stray => {
                let mut task = vm.start(&function, (a,))?;
                task.set_slice((dice.below(3) == 0).then(|| Slice::Steps(dice.below(20) as u64)));
                tasks.push(task);
                None
            }
            (15..=18, Some(task)) => {
                let was_done = tasks[task].is_done();
                let status = vm.resume(&mut tasks[task], a);
                assert!(!was_done || status.is_err(), "a task that was done has been resumed");
                if status.is_err() && dice.below(2) == 0 {
                    tasks.swap_remove(task);
                }
                if let Status::Done(value) | Status::Yielded(value) = status? { value } else { None }
            }
            (19, Some(task)) if is_stray || dice.below(2) == 0 => vm.cancel(&mut tasks[task]).map(|()| None)?,
            (19, Some(task)) => {
                let (node, task) = (vm.object_mut::<Node>(&a)?, tasks.swap_remove(task));
                tasks.extend(node.task.replace(task));
                None
            }
            _ => {
                let (mut node, calls) = (Node::new(alive, link), Cell::new(0));
                let mut loans = Vec::new();
                let result = vm.scope(|scope| {
                    loans.push(if dice.below(4) == 0 { scope.lend_ref(&node)? } else { scope.lend(&mut node)? });
                    loans.push(scope.function("count", |value: Handle| (calls.set(calls.get() + 1), value).1)?);
                    scope.call::<()>(&loans[1], (1,)).expect("a lent function can be called");
                    match task.filter(|_| dice.below(2) == 0) {
                        Some(task) => scope.resume::<()>(&mut tasks[task], dice.pick(&loans)).map(|_| None),
                        None => scope.call(&function, (dice.pick(&loans),)),
                    }
                });
                assert!(calls.get() > 0);
                assert!(vm.object::<Node>(&loans[0]).is_err() && vm.call::<()>(&loans[1], (1,)).is_err());
                result?
            }
        })
    }

    fn check_and_let_go(mut self) -> Result<()> {
        for (handle, words) in &self.witnesses {
            assert_eq!(&self.vm.get::<Vec<String>>(handle)?, words);
        }
        (self.values, self.tasks) = Default::default();
        self.vm.set_global("kept", ())?;
        self.vm.call::<()>("str", (1,))?;
        self.vm.collect_garbage()?;
        assert_eq!(Arc::strong_count(&self.alive), 1, "an unreachable object is left");
        Ok(())
    }
}

/// Runs one sequence, and tells how many of its steps succeeded.
fn run(seed: u64) -> Result<usize> {
    let dice = Dice(Cell::new((seed + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15)));
    let (mut side, mut other) = (Side::new(seed.is_multiple_of(2))?, Side::new(false)?);
    let mut successes = 0;
    for _ in 0..STEPS {
        if dice.below(30) == 0 {
            std::mem::swap(&mut side, &mut other);
        }
        let outcome = side.step(&dice, &mut other);
        successes += usize::from(outcome.is_ok());
        let kept = outcome.unwrap_or_else(|error| {
            assert!(!error.message().contains("panicked") && !error.message().contains("was collected"), "{error}");
            error.thrown().cloned()
        });
        side.values.extend(kept);
        if side.values.len() > 12 {
            side.values.swap_remove(dice.below(12));
        }
    }
    side.check_and_let_go()?;
    other.check_and_let_go()?;
    Ok(successes)
}

#[test]
fn no_sequence_of_calls_breaks_a_vm() {
    let sequences = std::env::var("WEFT_SEQUENCES").map_or(SEQUENCES, |count| count.parse().unwrap());
    let mut successes = 0;
    for seed in 0..sequences {
        println!("seed {seed}");
        successes += run(seed).unwrap();
    }
    let share = successes as f64 / (sequences as f64 * STEPS as f64);
    assert!((0.3..0.9).contains(&share), "{share} of the steps succeed, so too little is tried");
}
