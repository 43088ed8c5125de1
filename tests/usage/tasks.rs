//! Fibers as a host meets them: tasks, slices and async functions.

use std::future::{pending, poll_fn};
use std::pin::pin;
use std::sync::Arc;
use std::task::{Context as Polling, Poll, Waker};
use std::time::Duration;

use weft::{
    Capture, Context, ErrorFormat, ErrorKind, Handle, Language, Limit, Limits, Program, Slice, Status, Task, Vm,
};

fn vm_with(text: &str) -> Vm {
    let mut vm = Vm::new().unwrap();
    vm.eval::<()>(text).unwrap();
    vm
}

fn limited(vm: &mut Vm, change: impl FnOnce(&mut Limits)) {
    let mut limits = Limits::default();
    change(&mut limits);
    vm.set_limits(limits);
}

/// Polls a future so many times at the most.
fn poll_up_to<T>(times: usize, future: impl Future<Output = T>) -> Option<T> {
    let (mut future, mut polling) = (pin!(future), Polling::from_waker(Waker::noop()));
    (0..times).find_map(|_| if let Poll::Ready(it) = future.as_mut().poll(&mut polling) { Some(it) } else { None })
}

fn block_on<T>(future: impl Future<Output = T> + Send) -> T {
    poll_up_to(usize::MAX, future).unwrap()
}

/// Gives a value at its third poll.
async fn later<T>(value: T) -> T {
    let mut polls = 0..2;
    poll_fn(|_| polls.next().map_or(Poll::Ready(()), |_| Poll::Pending)).await;
    value
}

/// Resumes a task to its end, and gives its result and the number of pauses.
fn drain(vm: &mut Vm, task: &mut Task) -> weft::Result<(f64, usize)> {
    for pauses in 0.. {
        if let Status::Done(result) = vm.resume(task, ())? {
            return Ok((result, pauses));
        }
    }
    unreachable!()
}

const SUM: &str = "fun sum(n) { var s = 0; for (var i = 0; i < n; i += 1) s += i; return s; }";

#[test]
fn tasks_take_turns_and_a_finished_one_cannot_be_resumed() {
    let mut vm = vm_with("fun count(from) { while (from < 3) from += yield(from); return -1; }");
    let (mut a, mut b) = (vm.start("count", (0,)).unwrap(), vm.start("count", (2,)).unwrap());
    assert_eq!(vm.resume(&mut a, ()).unwrap(), Status::Yielded(0));
    assert_eq!(vm.resume(&mut b, ()).unwrap(), Status::Yielded(2));
    assert!(Vm::new().unwrap().resume::<()>(&mut a, 1).unwrap_err().message().contains("another VM"));
    assert_eq!(vm.resume(&mut a, 1).unwrap(), Status::Yielded(1));
    assert_eq!(vm.resume(&mut b, 1).unwrap(), Status::Done(-1));
    assert_eq!(vm.resume::<()>(&mut b, 1).unwrap_err().message(), "Can't resume a task that is done.");
    assert!(vm.resume::<()>(&mut a, [0]).is_err() && a.is_done());
    assert_eq!(vm.call::<()>("count", (0,)).unwrap_err().message(), "Can't yield outside a fiber.");
}

#[test]
fn a_slice_of_steps_pauses_loops_recursions_and_inner_fibers() {
    let mut vm = vm_with(&format!(
        "{SUM} fun depth(n) {{ return n == 0 ? 0 : 1 + depth(n - 1); }}
         fun within(n) {{ for (var s in fiber(fun () {{ yield(fiber(sum, n).resume()); }})) return s; }}"
    ));
    for (name, n, expected) in
        [("sum", 50_000, 1_249_975_000.0), ("depth", 50_000, 5e4), ("within", 50_000, 1_249_975_000.0)]
    {
        let mut task = vm.start(name, (n,)).unwrap();
        task.set_slice(Slice::Steps(1000));
        let (result, pauses) = drain(&mut vm, &mut task).unwrap();
        assert!(result == expected && (45..=55).contains(&pauses), "{name}: {result} after {pauses} pauses");
    }
    let mut task = vm.start("sum", (10,)).unwrap();
    task.set_slice(Slice::Steps(0));
    assert_eq!(drain(&mut vm, &mut task).unwrap().0, 45.0);
}

#[test]
fn a_slice_of_time_pauses_an_endless_program_in_any_language() {
    for (language, text) in
        [(Language::ASharp, "var n = 0; while (true) n += 1;"), (Language::Scheme, "(define (f) (f)) (f)")]
    {
        let mut vm = Vm::builder().language(language).build().unwrap();
        let mut task = vm.start_program(&Program::compile(language, text).unwrap()).unwrap();
        task.set_slice(Slice::Time(Duration::from_millis(2)));
        (0..5).for_each(|_| assert_eq!(vm.resume::<()>(&mut task, ()).unwrap(), Status::Paused));
        assert_eq!(vm.eval::<i32>("7").unwrap(), 7);
    }
}

#[test]
fn a_pause_waits_until_native_code_has_returned() {
    let mut vm =
        vm_with(&format!("{SUM} fun main() {{ [2, 1].sort(fun (a, b) {{ return sum(500); }}); return sum(3); }}"));
    let mut task = vm.start("main", ()).unwrap();
    task.set_slice(Slice::Steps(100));
    assert_eq!(drain(&mut vm, &mut task).unwrap(), (3.0, 1));
}

#[test]
fn limits_add_up_over_pauses_and_start_afresh_at_a_yield() {
    let mut vm =
        vm_with(&format!("{SUM} fun frames() {{ while (true) yield(sum(600)); }} fun spin() {{ while (true) {{}} }}"));
    limited(&mut vm, |limits| limits.max_steps = Some(1000));
    let mut task = vm.start("frames", ()).unwrap();
    (0..5).for_each(|_| assert_eq!(vm.resume(&mut task, ()).unwrap(), Status::Yielded(179_700)));
    for limit in [Limit::Steps, Limit::Time] {
        let mut task = vm.start("spin", ()).unwrap();
        task.set_slice(Slice::Steps(100));
        assert_eq!(drain(&mut vm, &mut task).unwrap_err().kind(), ErrorKind::Limit(limit));
        limited(&mut vm, |limits| limits.timeout = Some(Duration::from_millis(20)));
    }
}

#[test]
fn code_that_waits_sees_a_function_that_is_defined_anew() {
    for optimise in [true, false] {
        let mut vm = Vm::builder().optimise(optimise).build().unwrap();
        let text = "fun worth() { return 1; }
            fun source() { while (true) yield(worth()); }
            fun relay() { for (var x in fiber(source)) yield(x + 10 * worth()); }
            fun spin() { while (worth() < 5) {} return worth(); }";
        vm.eval::<()>(text).unwrap();
        let (mut relay, mut spin) = (vm.start("relay", ()).unwrap(), vm.start("spin", ()).unwrap());
        spin.set_slice(Slice::Steps(20_000));
        for worth in 1..5 {
            (0..3).for_each(|_| assert_eq!(vm.resume(&mut relay, ()).unwrap(), Status::Yielded(11 * worth)));
            assert_eq!(vm.resume::<()>(&mut spin, ()).unwrap(), Status::Paused);
            vm.eval::<()>(&format!("fun worth() {{ return {}; }} list(100000);", worth + 1)).unwrap();
        }
        assert_eq!(vm.resume(&mut spin, ()).unwrap(), Status::Done(5));
    }
}

#[test]
fn a_trace_goes_through_fibers() {
    let mut vm = vm_with("fun fail() {\n nil(); }\nfun relay() {\n for (var x in fiber(fail)) {} }");
    let error = vm.eval::<()>("fiber(relay).resume();").unwrap_err().render(ErrorFormat::Short);
    assert!(error.ends_with("[line 2] in fail()\n[line 4] in relay()\n[line 1] in script\n"), "{error}");
}

#[test]
fn fibers_count_towards_the_heap_and_unreachable_ones_are_collected() {
    let mut vm = vm_with("fun dive(n) { if (n > 0) dive(n - 1); else yield(); } var kept = [];");
    limited(&mut vm, |limits| limits.max_heap = Some(4 << 20));
    vm.eval::<()>("for (var i = 0; i < 20000; i += 1) fiber(dive, i % 500).resume();").unwrap();
    vm.eval::<()>("for (var i = 0; i < 4000; i += 1) { kept.push(fiber(dive, 1)); kept[i].resume(); }").unwrap();
    let error = vm.eval::<()>("for (var i = 0; i < 100; i += 1) { kept[i] = fiber(dive, 20000); kept[i].resume(); }");
    assert_eq!(error.unwrap_err().kind(), ErrorKind::Limit(Limit::Heap));
}

#[test]
fn an_async_function_waits_wherever_the_script_is() {
    let mut vm = vm_with(
        r#"fun main() {
             var seen = [];
             for (var x in fiber(fun () { yield(double(1)); yield(double(2)); })) seen.push(str(x));
             try { refuse(); } catch (e) { seen.push(e); }
             try { burst(); } catch (e) { seen.push(e); }
             try { [2, 1].sort(fun (a, b) { return double(a); }); } catch (e) { seen.push(e); }
             try { within(fun () { return double(1); }); } catch (e) { seen.push(e); }
             try { yield(); } catch (e) { seen.push(e); }
             return seen;
           }"#,
    );
    vm.register_async("double", |x: i32| later(2 * x)).unwrap();
    vm.register_async("refuse", || later(Err::<(), _>("refused"))).unwrap();
    vm.register_async("burst", || async { assert!(later(false).await, "burst") }).unwrap();
    vm.register("within", |cx: &mut Context, f: Handle| cx.call::<Handle>(&f, ())).unwrap();
    let cannot = "Can't wait for an async function here.";
    let seen: Vec<String> = block_on(vm.call_async("main", ())).unwrap();
    let panicked = "An async host function panicked: burst";
    assert_eq!(seen, ["2", "4", "refused", panicked, cannot, cannot, "Can't yield outside a fiber."]);
    assert_eq!(block_on(vm.call_async::<i32>("double", (4,))).unwrap(), 8);
    assert_eq!(vm.call::<()>("double", (4,)).unwrap_err().message(), cannot);
}

#[test]
fn a_task_that_waits_needs_no_executor() {
    let (output, program) = (Capture::new(), Program::compile(Language::ASharp, "print load();").unwrap());
    let mut vm = Vm::builder().output(output.clone()).build().unwrap();
    vm.register_async("load", || later("level")).unwrap();
    let mut task = vm.start_program(&program).unwrap();
    let statuses: Vec<_> = (0..4).map(|_| vm.resume::<()>(&mut task, ()).unwrap()).collect();
    assert_eq!(statuses, [Status::Waiting, Status::Waiting, Status::Waiting, Status::Done(())]);
    assert_eq!(output.take(), "level\n");
}

#[test]
fn an_async_call_can_be_dropped_halfway() {
    let mut vm =
        vm_with("var co = fiber(fun () { never(); }); fun wait() { co.resume(); } fun spin() { while (true) {} }");
    let witness = Arc::new(());
    let held = Arc::downgrade(&witness);
    let never = move || {
        let held = held.upgrade();
        async move {
            pending::<()>().await;
            drop(held)
        }
    };
    vm.register_async("never", never).unwrap();
    assert!(poll_up_to(3, vm.call_async::<()>("wait", ())).is_none());
    assert!(poll_up_to(3, vm.call_async::<()>("spin", ())).is_none());
    assert_eq!(Arc::strong_count(&witness), 1);
    assert!(vm.eval::<bool>("co.done()").unwrap());
}
