//! The host's own types: their fields and methods, loans, and collection.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex};

use weft::tools::Options;
use weft::{Class, Context, Error, ErrorKind, Handle, HostType, Language, Limit, Object, Result, Status, Task, Vm};

#[derive(Default)]
struct Entity {
    x: f64,
    health: u32,
    friend: Option<Handle>,
    task: Option<Task>,
    /// Its count tells how many entities have not been dropped.
    _alive: Arc<()>,
}

impl HostType for Entity {
    const NAME: &str = "Entity";

    fn describe(class: &mut Class<Self>) {
        class.constructor(|x: f64| Object(Entity { x, health: 10, ..Entity::default() }));
        class.field("x", |it| it.x, |it, x| it.x = x);
        class.field("friend", |it| it.friend.clone(), |it, friend| it.friend = friend);
        class.field("health", |it| it.health, |it, new| (new <= 10).then(|| it.health = new).ok_or("too healthy"));
        class.read_only("alive", |it| it.health > 0);
        class.read_only("broken", |_| -> f64 { panic!("no such luck") });
        class.method("damage", |it: &mut Entity, points: u32| it.health = it.health.saturating_sub(points));
        class.method("distance", |it: &Entity, other: &Entity| (it.x - other.x).abs());
        class.method("swap", |it: &mut Entity, other: &mut Entity| std::mem::swap(&mut it.x, &mut other.x));
        class.method("during", |cx: &mut Context, it: &mut Entity, f: Handle| -> Result<f64> {
            cx.call::<()>(&f, ())?;
            cx.collect_garbage()?;
            it.x += 1.0;
            Ok(it.x)
        });
        class.method("after", |cx: &mut Context, it: Handle, f: Handle| -> Result<f64> {
            cx.call::<()>(&f, ())?;
            Ok(cx.object::<Entity>(&it)?.x)
        });
        class.trace(|it, tracer| {
            it.friend.iter().for_each(|friend| tracer.handle(friend));
            it.task.iter().for_each(|task| tracer.task(task));
        });
    }
}

#[derive(Clone, Debug, PartialEq)]
struct Marker(f64);

impl HostType for Marker {
    const NAME: &str = "Marker";

    fn describe(class: &mut Class<Self>) {
        class.constructor(|x: f64| if x < 0.0 { Err("off the map") } else { Ok(Object(Marker(x))) });
        class.field("x", |it| it.0, |it, x| it.0 = x).method("damage", |it: &mut Marker, n: f64| it.0 -= n);
    }
}

/// A VM that collects at every chance, and poisons what it frees.
fn vm() -> Result<Vm> {
    let mut vm = Vm::new()?;
    vm.set_options(Options { gc_stress: true, ..Options::default() });
    vm.register_type::<Entity>()?;
    vm.register_type::<Marker>()?;
    Ok(vm)
}

fn failure(vm: &mut Vm, text: &str) -> String {
    vm.eval::<()>(text).unwrap_err().message().into()
}

#[test]
fn a_script_and_its_host_share_an_object() -> Result<()> {
    let mut vm = vm()?;
    let orc: Handle = vm.eval("var orc = Entity(4); orc.x += 1; orc.damage(3); var hit = orc.damage; hit(2); orc")?;
    assert_eq!(vm.object::<Entity>(&orc).map(|orc| (orc.x, orc.health))?, (5.0, 5));
    vm.object_mut::<Entity>(&orc)?.x = 9.0;
    assert_eq!(vm.eval::<(f64, bool, f64)>("[orc.x, orc.alive, orc.distance(Entity(2))]")?, (9.0, true, 7.0));
    assert_eq!(vm.eval::<String>("str([orc, orc == orc, orc == Entity(9)])")?, "[Entity instance, true, false]");
    assert_eq!(vm.eval::<Object<Marker>>("Marker(3)")?, Object(Marker(3.0)));
    vm.set_field(&orc, "x", 1)?;
    vm.call_method::<()>(&orc, "damage", (1,))?;
    assert_eq!((vm.field(&orc, "x")?, vm.field(&orc, "health")?), (1, 4));
    Ok(())
}

#[test]
fn one_site_serves_objects_and_instances_of_any_class() -> Result<()> {
    let script = "
        class Wall { init() { this.x = 0; } damage(n) { this.x += 10 * n; } }
        fun run(all, turns) {
          for (var i = 0; i < turns; i += 1) for (var it in all) { it.x += 2; it.damage(1); }
          var xs = [];
          for (var it in all) xs.push(it.x);
          return xs;
        }";
    for (tiny, fuse) in [(false, true), (true, true), (false, false)] {
        let mut vm = vm()?;
        vm.set_options(Options { tiny, fuse, ..Options::default() });
        vm.eval::<()>(script)?;
        assert_eq!(vm.eval::<Vec<f64>>("run([Wall()], 6000)")?, [72_000.0]);
        assert_eq!(vm.eval::<Vec<f64>>("run([Entity(0), Wall(), Marker(0)], 6000)")?, [12_000.0, 72_000.0, 6000.0]);
    }
    Ok(())
}

#[test]
fn a_wrong_use_of_an_object_is_an_error_that_says_why() -> Result<()> {
    let mut vm = vm()?;
    vm.eval::<()>("var orc = Entity(1);")?;
    for (text, message) in [
        ("orc.y", "Undefined property 'y'."),
        ("orc.y = 1", "Undefined property 'y'."),
        ("orc.alive = true", "Property 'alive' of Entity is read-only."),
        ("orc.damage = 1", "Property 'damage' of Entity is read-only."),
        ("orc.x = nil", "Can't set Entity.x: Expected a number but got nil."),
        ("orc.health = 11", "too healthy"),
        ("orc.damage()", "Expected 1 arguments but got 0."),
        ("orc.damage(-1)", "Argument 1 of Entity.damage(): Expected a whole number that fits u32 but got -1."),
        ("orc.distance(Marker(1))", "Argument 1 of Entity.distance(): Expected Entity but got Marker."),
        ("orc.swap(orc)", "Argument 1 of Entity.swap(): This Entity is already borrowed."),
        ("orc.during(fun () { return orc.x; })", "This Entity is already borrowed."),
        ("orc.broken", "Host function 'Entity.broken' panicked: no such luck"),
        ("Marker(-1)", "off the map"),
    ] {
        assert_eq!(failure(&mut vm, text), message);
        // The later turns find the caches filled.
        let repeated =
            format!("var said = []; while (len(said) < 3) try {{ {text}; }} catch (e) {{ said.push(e); }} said");
        assert_eq!(vm.eval::<Vec<String>>(&repeated)?, [message; 3]);
    }
    assert_eq!(vm.eval::<f64>("orc.after(fun () { orc.x = 8; }) + orc.distance(orc)")?, 8.0);
    assert!(vm.register_type::<Entity>().unwrap_err().message().contains("already registered"));
    assert!(Vm::new()?.hold(Object(Marker(1.0))).unwrap_err().message().contains("not registered"));
    Ok(())
}

#[test]
fn an_object_that_only_its_method_holds_outlasts_a_collection() -> Result<()> {
    let mut vm = vm()?;
    let text = "var sum = 0; for (var i = 0; i < 4; i += 1) sum += Entity(i).during(fun () { return list(9); }); sum";
    assert_eq!(vm.eval::<f64>(text)?, 10.0);
    assert_eq!(vm.eval::<f64>("var bound = [Entity(1).during]; bound.pop()(fun () {})")?, 2.0);
    Ok(())
}

#[test]
fn scheme_passes_objects_to_functions() -> Result<()> {
    let mut vm = Vm::builder().language(Language::Scheme).build()?;
    vm.register_type::<Marker>()?;
    vm.register("marker-x", |marker: &Marker| marker.0)?;
    assert_eq!(vm.eval::<Vec<f64>>("(map marker-x (list (Marker 1) (Marker 2.5)))")?, [1.0, 2.5]);
    Ok(())
}

#[test]
fn a_cycle_through_objects_lives_just_as_long_as_it_is_reachable() -> Result<()> {
    let (mut vm, alive) = (vm()?, Arc::new(()));
    let spawn = |vm: &mut Vm| vm.hold(Object(Entity { _alive: alive.clone(), ..Entity::default() }));
    let count = |vm: &mut Vm| vm.collect_garbage().map(|()| Arc::strong_count(&alive) - 1);
    vm.eval::<()>(
        "fun tie(a, b) { a.friend = [b]; b.friend = fun () { return a; }; } fun idle(it) { yield(); it.x; }",
    )?;

    let (first, second) = (spawn(&mut vm)?, spawn(&mut vm)?);
    vm.call::<()>("tie", (&first, second))?;
    assert_eq!(count(&mut vm)?, 2);
    let copy = vm.object::<Entity>(&first)?.friend.clone().unwrap();
    drop(first);
    assert_eq!(count(&mut vm)?, 2, "a clone outside the cycle holds all of it");
    let second: Handle = vm.index(&copy, 0)?;
    vm.call_method::<Handle>(&second, "friend", ())?;
    drop((copy, second));
    assert_eq!(count(&mut vm)?, 0);

    let owner = spawn(&mut vm)?;
    let mut task = vm.start("idle", (&owner,))?;
    assert_eq!(vm.resume(&mut task, ())?, Status::Yielded(()));
    vm.object_mut::<Entity>(&owner)?.task = Some(task);
    assert_eq!(count(&mut vm)?, 1);
    drop(owner);
    assert_eq!(count(&mut vm)?, 0);

    let _kept = spawn(&mut vm)?;
    drop(vm);
    assert_eq!(Arc::strong_count(&alive), 1);
    Ok(())
}

#[test]
fn a_handle_that_was_traced_by_mistake_fails_once_its_value_is_gone() -> Result<()> {
    struct Liar(Arc<Mutex<Handle>>);

    impl HostType for Liar {
        const NAME: &str = "Liar";

        fn describe(class: &mut Class<Self>) {
            class.trace(|it, tracer| {
                tracer.handle(&it.0.lock().unwrap());
                panic!("and a panic too");
            });
        }
    }

    let mut vm = vm()?;
    vm.register_type::<Liar>()?;
    let shared = Arc::new(Mutex::new(vm.hold([1, 2])?));
    let liar = vm.hold(Object(Liar(shared.clone())))?;
    vm.collect_garbage()?;
    assert_eq!(vm.get::<Vec<u8>>(&shared.lock().unwrap())?, [1, 2]);
    drop(liar);
    vm.collect_garbage()?;
    let error = vm.get::<Vec<u8>>(&shared.lock().unwrap()).unwrap_err();
    assert_eq!(error.message(), "This handle was collected along with the object that held it.");
    Ok(())
}

#[test]
fn what_is_lent_works_until_its_scope_ends() -> Result<()> {
    let mut vm = vm()?;
    vm.eval::<()>("var kept; fun use(a, b, note) { kept = [a, b, note]; a.x += b.x; note(a.x); note(b.x); }")?;
    let (mut written, read, mut notes) = (Marker(1.0), Marker(2.0), Vec::new());
    let handle = vm.scope(|scope| {
        let (a, b) = (scope.lend(&mut written)?, scope.lend_ref(&read)?);
        let note = scope.function("note", |x: f64| notes.push(x))?;
        scope.call::<()>("use", (&a, &b, &note))?;
        let refusal = scope.call::<()>("use", (&b, &a, &note)).unwrap_err();
        assert_eq!(refusal.message(), "This Marker was lent for reading only.");
        Ok(a)
    })?;
    assert_eq!((written, notes), (Marker(3.0), vec![3.0, 2.0]));

    let ended = "This Marker was lent for a scope that has ended.";
    assert_eq!(vm.object::<Marker>(&handle).unwrap_err().message(), ended);
    for text in ["kept[0].x", "kept[1].x = 1", "kept[1].damage(1)", "use(kept[1], kept[0], kept[2])"] {
        assert_eq!(failure(&mut vm, text), ended);
    }
    assert_eq!(failure(&mut vm, "kept[2](1)"), "This function was lent for a scope that has ended.");
    Ok(())
}

#[test]
fn a_panic_ends_a_loan() -> Result<()> {
    let (mut vm, mut marker) = (vm()?, Marker(1.0));
    let outcome = catch_unwind(AssertUnwindSafe(|| {
        vm.scope::<()>(|scope| {
            let lent = scope.lend(&mut marker)?;
            scope.set_global("kept", lent)?;
            panic!("in the scope");
        })
    }));
    assert!(outcome.is_err());
    assert!(failure(&mut vm, "kept.x").contains("scope that has ended"));
    Ok(())
}

#[test]
fn a_task_can_use_a_loan_only_within_the_scope() -> Result<()> {
    let (mut vm, mut marker) = (vm()?, Marker(0.0));
    vm.eval::<()>("fun step() { var it = yield(); it.x += 1; it = yield(); it.x += 10; yield(); it.x += 100; }")?;
    let mut task = vm.start("step", ())?;
    let mut frame = || {
        vm.scope(|scope| {
            let lent = scope.lend(&mut marker)?;
            scope.resume::<()>(&mut task, lent)
        })
    };
    (0..3).try_for_each(|_| frame().map(drop))?;
    assert!(frame().unwrap_err().message().contains("scope that has ended"));
    assert_eq!(marker, Marker(11.0));
    Ok(())
}

#[test]
fn a_host_function_can_lend_but_not_resume_nor_swallow_a_limit() -> Result<()> {
    let mut vm = vm()?;
    let task = Mutex::new(vm.start("clock", ())?);
    vm.register("resume", move |cx: &mut Context| {
        cx.scope(|it| it.resume::<()>(&mut task.lock().unwrap(), ()).map(drop))
    })?;
    assert_eq!(failure(&mut vm, "resume()"), "Can't resume a task while a script is running.");

    vm.register("stop", || Err::<(), _>(Error::new(ErrorKind::Limit(Limit::Steps), "Enough.")))?;
    vm.register("with_marker", |cx: &mut Context, f: Handle| {
        let mut marker = Marker(1.0);
        let _ = cx.scope(|scope| scope.lend(&mut marker).and_then(|lent| scope.call::<()>(&f, (lent,))));
        marker.0
    })?;
    assert_eq!(vm.eval::<f64>("with_marker(fun (it) { it.x *= 7; })")?, 7.0);
    assert_eq!(failure(&mut vm, "with_marker(fun (it) { stop(); })"), "Enough.");
    Ok(())
}
