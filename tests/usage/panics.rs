//! A panic is injected at each place where the host's code runs, in turn. The VM must come through whole.

use std::collections::HashMap;
use std::hash::{BuildHasher, DefaultHasher};
use std::io::{self, Read, Write};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicIsize, AtomicUsize, Ordering::SeqCst};

use weft::{Context, ErrorKind, Handle, Limit, Limits, Vm};

/// Counts the places that are reached, and panics at one of them.
#[derive(Debug, Default)]
struct Fuse {
    fatal: usize,
    reached: AtomicUsize,
    /// How many bombs have been made and not dropped.
    alive: AtomicIsize,
}

/// The host's code in each of its roles. Every method is a place, and so is its drop.
#[derive(Debug)]
struct Bomb(Arc<Fuse>);

/// A panic's payload, whose drop panics with another, so many times over.
struct Payload(u32);

impl Drop for Payload {
    fn drop(&mut self) {
        if self.0 > 0 {
            resume_unwind(Box::new(Self(self.0 - 1)));
        }
    }
}

impl Bomb {
    fn new(fuse: &Arc<Fuse>) -> Self {
        fuse.alive.fetch_add(1, SeqCst);
        Self(Arc::clone(fuse))
    }

    fn place(&self) {
        if self.0.reached.fetch_add(1, SeqCst) == self.0.fatal {
            resume_unwind(Box::new(Payload(3)));
        }
    }
}

impl Drop for Bomb {
    fn drop(&mut self) {
        self.0.alive.fetch_sub(1, SeqCst);
        self.place();
    }
}

impl Clone for Bomb {
    fn clone(&self) -> Self {
        self.place();
        Self::new(&self.0)
    }
}

impl std::fmt::Display for Bomb {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.place();
        f.write_str("bomb")
    }
}

impl std::error::Error for Bomb {}

impl BuildHasher for Bomb {
    type Hasher = DefaultHasher;

    fn build_hasher(&self) -> DefaultHasher {
        self.place();
        DefaultHasher::new()
    }
}

/// It refuses a text that starts with `!`.
impl Write for Bomb {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.place();
        if bytes.starts_with(b"!") { Err(io::Error::other(self.clone())) } else { Ok(bytes.len()) }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.place();
        Ok(())
    }
}

impl Read for Bomb {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(io::Error::other(self.clone()))
    }
}

/// Each is run alone, and within a `try`, a call from the host, and a sort.
const STATEMENTS: [&str; 10] = [
    "plain();",
    "failing();",
    "table();",
    "borrowed();",
    "print 1; print_error(2);",
    "print \"!\"; print_error(3);",
    "print_error(\"!\");",
    "input(\"\");",
    "spare = nil; for (var i = 0; i < 20; i += 1) list(10000, 0);",
    "through(fun () { plain(); nil(); });",
];

fn furnish(fuse: &Arc<Fuse>) -> weft::Result<Vm> {
    let (bomb, mut limits) = (|| Bomb::new(fuse), Limits::default());
    limits.max_steps = Some(10_000);
    let mut vm = Vm::builder().input(bomb()).output(bomb()).error_output(bomb()).limits(limits).build()?;
    let (plain, failing, table, borrowed, through) = (bomb(), bomb(), bomb(), bomb(), bomb());
    let lent: &'static Result<i32, Bomb> = Box::leak(Box::new(Err(borrowed)));
    fuse.alive.fetch_sub(1, SeqCst);
    vm.register("plain", move || plain.place())?;
    vm.register("failing", move || Err::<(), _>(failing.clone()))?;
    vm.register("borrowed", move || lent)?;
    vm.register("table", move || {
        let mut map = HashMap::with_hasher(table.clone());
        map.insert(1, 2);
        map
    })?;
    vm.register("through", move |cx: &mut Context, f: Handle| {
        through.place();
        let result = cx.call::<()>(&f, ());
        through.place();
        result
    })?;
    Ok(vm)
}

/// Runs a script with a panic at one place, and gives how many places there were.
fn survive(script: &str, fatal: usize) -> usize {
    let fuse = Arc::new(Fuse { fatal, ..Fuse::default() });
    let mut vm = furnish(&fuse).unwrap();
    for _ in 0..2 {
        let spare = Bomb::new(&fuse);
        vm.register("spare", move || spare.place()).unwrap();
    }
    let kind = vm.eval::<()>(script).err().map(|error| error.kind());
    assert!(matches!(kind, None | Some(ErrorKind::Runtime | ErrorKind::Io(_))), "{script} at {fatal}: {kind:?}");

    assert_eq!(vm.eval::<()>("fun f() { nil(); }\nf();").unwrap_err().line(), Some(1));
    assert_eq!(vm.eval::<()>("while (true) {}").unwrap_err().kind(), ErrorKind::Limit(Limit::Steps));
    assert_eq!(vm.eval::<i32>("var n = 0; while (n < 9000) n += 1; n").unwrap(), 9000);
    drop(vm);
    assert_eq!(fuse.alive.load(SeqCst), 0, "{script} at {fatal}: each is dropped just once");
    fuse.reached.load(SeqCst)
}

#[test]
fn a_panic_at_any_place_leaves_the_vm_whole() {
    for statement in STATEMENTS {
        let nested = format!("[2, 1].sort(fun (a, b) {{ {statement} return 0; }});");
        for script in [statement, &format!("try {{ through(fun () {{ {nested} }}); }} catch (e) {{}}")] {
            let places = survive(script, usize::MAX);
            assert!(places >= 9, "{script}");
            for fatal in 0..places {
                assert!(survive(script, fatal) > fatal, "{script} at {fatal}");
            }
        }
    }
}

#[test]
fn a_conversion_outside_a_run_leaves_its_panic_to_the_host() {
    let (fuse, mut vm) = (Arc::new(Fuse::default()), Vm::new().unwrap());
    vm.eval::<()>("fun same(x) { return x; }").unwrap();
    let panic = catch_unwind(AssertUnwindSafe(|| vm.call::<()>("same", (Err::<(), _>(Bomb::new(&fuse)),))));
    std::mem::forget(panic.unwrap_err());
    assert_eq!(vm.call::<i32>("same", (7,)).unwrap(), 7);
}

#[test]
fn a_stream_that_miscounts_is_an_error() {
    struct Boastful;
    impl Write for Boastful {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            Ok(bytes.len() + 1)
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    let error = Vm::builder().output(Boastful).build().unwrap().eval::<()>("print 1;").unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Io(io::ErrorKind::Other));
}
