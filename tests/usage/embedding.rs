use std::cell::Cell;
use std::collections::{BTreeMap, HashMap};
use std::io;

use weft::{Capture, Compiler, Context, Error, ErrorKind, Handle, Language, Program, Result, Vm};

/// Allocates enough for several collections.
const CHURN: &str = "for (var i = 0; i < 300; i += 1) list(10000, i);";

fn vm() -> Vm {
    Vm::new().unwrap()
}

fn speaking(language: Language) -> Vm {
    Vm::builder().language(language).build().unwrap()
}

fn message<T: std::fmt::Debug>(result: Result<T>) -> String {
    result.unwrap_err().message().into()
}

#[test]
fn the_types_can_cross_threads() {
    fn is_send<T: Send>() {}
    fn is_shared<T: Send + Sync + Clone>() {}
    is_send::<Vm>();
    is_shared::<(Program, Handle, Error, weft::InterruptHandle)>();
}

#[test]
fn one_program_runs_in_many_vms_that_share_nothing() -> Result<()> {
    let program = Program::compile(Language::ASharp, "var total = 0; fun add(n) { total += n; return total; }")?;
    let threads = (1..=4).map(|n| {
        let (program, mut vm) = (program.clone(), vm());
        std::thread::spawn(move || {
            vm.run(&program)?;
            vm.call::<()>("add", (n,))?;
            vm.call::<i32>("add", (n,))
        })
    });
    let totals = threads.collect::<Vec<_>>().into_iter().map(|thread| thread.join().unwrap());
    assert_eq!(totals.collect::<Result<Vec<_>>>()?, [2, 4, 6, 8]);
    Ok(())
}

#[test]
fn every_language_evaluates_shares_globals_and_calls_both_ways() -> Result<()> {
    for (language, definition, expression) in [
        (Language::ASharp, "fun f(n) { return twice(n) + base; }", "f(1)"),
        (Language::Lox, "fun f(n) { return twice(n) + base; }", "f(1);"),
        (Language::Cvm, "fn f(n) { return twice(n) + base }", "f(1)"),
        (Language::Decaf, "fn f(n) { return twice(n) + base; }", "f(1)"),
        (Language::Quartz, "f(n) { return twice(n) + base; }", "f(1)"),
        (Language::Scheme, "(define (f n) (+ (twice n) base))", "(f 1)"),
    ] {
        let mut vm = speaking(language);
        vm.register("twice", |n: i32| 2 * n)?;
        vm.set_global("base", 100)?;
        vm.eval::<()>(definition)?;
        assert_eq!(vm.eval::<i32>(expression)?, 102, "{language}");
        vm.set_global("base", 200)?;
        assert_eq!(vm.call::<i32>("f", (4,))?, 208, "{language}");
    }
    Ok(())
}

#[test]
fn a_program_and_later_texts_know_each_others_names() -> Result<()> {
    let mut vm = speaking(Language::Decaf);
    vm.set_global("offset", 5)?;
    let program = vm.compiler().compile("a.decaf", "fn shift(n) { return n + offset; } fn main() { return 0; }")?;
    vm.run(&program)?;
    assert_eq!(vm.eval::<i32>("shift(1)")?, 6);
    Ok(())
}

#[test]
fn the_host_can_change_a_global_that_the_program_never_assigns() -> Result<()> {
    let mut vm = vm();
    vm.run(&Program::compile(Language::ASharp, "var rate = 2; fun scale(x) { return sqrt(x) * rate; }")?)?;
    assert_eq!(vm.call::<f64>("scale", (9,))?, 6.0);
    vm.set_global("rate", 10)?;
    vm.register("sqrt", |x: f64| x)?;
    assert_eq!(vm.call::<f64>("scale", (9,))?, 90.0);
    vm.register("retune", |cx: &mut Context| cx.set_global("gain", 7))?;
    assert_eq!(vm.eval::<i32>("var gain = 1; fun get() { return gain; } get(); retune(); get()")?, 7);
    Ok(())
}

#[test]
fn values_survive_the_trip_there_and_back() -> Result<()> {
    for language in [Language::ASharp, Language::Scheme] {
        let mut vm = speaking(language);
        let table = BTreeMap::from([("é".to_owned(), vec![Some(1.5), None]), (String::new(), vec![])]);
        vm.set_global("table", &table)?;
        assert_eq!(vm.global::<BTreeMap<String, Vec<Option<f64>>>>("table")?, table);
        vm.set_global("flags", HashMap::from([('x', true), ('y', false)]))?;
        assert_eq!(vm.global::<HashMap<char, bool>>("flags")?, [('x', true), ('y', false)].into());
    }
    Ok(())
}

#[test]
fn a_value_takes_the_form_that_its_language_expects() -> Result<()> {
    let mut scheme = speaking(Language::Scheme);
    scheme.set_global("words", ["a", "bc"])?;
    assert_eq!(scheme.eval::<Vec<u8>>("(map string-length words)")?, [1, 2]);
    assert_eq!(scheme.eval::<Vec<String>>("(vector 'x \"y\")")?, ["x", "y"]);
    assert_eq!(scheme.eval::<Option<i32>>("(assq 'x '())")?, None);
    let mut cvm = speaking(Language::Cvm);
    cvm.set_global("big", i64::MAX)?;
    assert_eq!(cvm.eval::<i64>("big / 2")?, i64::MAX / 2);
    assert!(speaking(Language::Decaf).eval::<bool>("1 < 2")?);
    Ok(())
}

#[test]
fn a_conversion_that_would_lose_something_is_an_error() {
    let mut vm = vm();
    assert_eq!(message(vm.eval::<i32>("1.5")), "Expected a whole number that fits i32 but got 1.5.");
    assert_eq!(message(vm.eval::<u8>("256")), "Expected a whole number that fits u8 but got 256.");
    assert_eq!(message(vm.eval::<u64>("1 / 0")), "Expected a whole number that fits u64 but got inf.");
    assert_eq!(message(vm.eval::<f64>("\"1\"")), "Expected a number but got string.");
    assert_eq!(message(vm.eval::<Vec<bool>>("[true, nil]")), "Expected a boolean but got nil.");
    assert_eq!(message(vm.set_global("x", u64::MAX)), "A# cannot hold the integer 18446744073709551615.");
    assert_eq!(message(vm.global::<f64>("absent")), "Undefined variable 'absent'.");
    let circle = "(let ((x (list 1 2 3 4))) (set-cdr! (cdddr x) (cdr x)) x)";
    assert!(message(speaking(Language::Scheme).eval::<Vec<i32>>(circle)).contains("circular"));
}

#[test]
fn no_nan_from_the_host_passes_for_another_value() -> Result<()> {
    let mut vm = vm();
    for tag in 0xfff8..=0xffff_u64 {
        vm.set_global("x", f64::from_bits(tag << 48 | 0x1238))?;
        assert_eq!(vm.eval::<String>("str(x)")?, "nan");
    }
    Ok(())
}

#[test]
fn a_host_function_keeps_state_and_checks_its_arguments() -> Result<()> {
    let (mut vm, mut total) = (vm(), 0);
    vm.register("add", move |n: i32, label: String| {
        total += n;
        format!("{label}{total}")
    })?;
    assert_eq!(vm.eval::<String>("add(1, \"\"); add(2, \"=\")")?, "=3");
    assert_eq!(message(vm.eval::<()>("add(1)")), "Expected 2 arguments but got 1.");
    assert_eq!(message(vm.eval::<()>("add(1, 2)")), "Argument 2 of add(): Expected a string but got number.");
    Ok(())
}

#[test]
fn a_host_functions_error_or_panic_is_an_error_of_the_script() -> Result<()> {
    let mut vm = vm();
    vm.register("parse", |text: String| text.parse::<i32>())?;
    vm.register("explode", |really: bool| assert!(!really, "boom"))?;
    assert_eq!(
        vm.eval::<String>("var m; try { parse(\"x\"); } catch (e) { m = e; } m")?,
        "invalid digit found in string"
    );
    let error = vm.eval::<()>("\nexplode(true);").unwrap_err();
    assert_eq!((error.kind(), error.line()), (ErrorKind::Runtime, Some(2)));
    assert!(error.message().contains("boom"), "{error}");
    assert_eq!(vm.eval::<i32>("explode(false); parse(\"7\")")?, 7);
    Ok(())
}

#[test]
fn a_host_function_calls_back_into_the_script_and_so_into_itself() -> Result<()> {
    let (mut vm, calls) = (vm(), Cell::new(0));
    vm.register("apply", move |cx: &mut Context, f: Handle, x: Handle| -> Result<Vec<Handle>> {
        calls.set(calls.get() + 1);
        Ok(vec![cx.call(&f, (&x,))?, x, cx.hold(calls.get())?])
    })?;
    let script =
        format!("fun churn(x) {{ {CHURN} return x[0]; }} str(apply(fun (x) {{ return apply(churn, x); }}, [7]))");
    assert_eq!(vm.eval::<String>(&script)?, "[[7, [7], 2], [7], 2]");
    Ok(())
}

#[test]
fn a_throw_passes_through_a_host_function() -> Result<()> {
    let mut vm = vm();
    vm.register("call", |cx: &mut Context, f: Handle| cx.call::<Handle>(&f, ()))?;
    vm.register("attempt", |cx: &mut Context, f: Handle| cx.call::<()>(&f, ()).is_ok())?;
    vm.eval::<()>("fun fail() { throw [1, 2]; }")?;
    assert_eq!(vm.eval::<Vec<i32>>("var got; try { call(fail); } catch (e) { got = e; } got")?, [1, 2]);
    assert_eq!(message(vm.eval::<()>("call(fail)")), "Uncaught exception: [1, 2]");
    assert!(!vm.eval::<bool>("attempt(fail)")?);
    assert_eq!(vm.eval::<()>("call(fun () {\n nil(); })").unwrap_err().line(), Some(2));
    Ok(())
}

#[test]
fn a_handle_outlasts_collections_and_errors() -> Result<()> {
    let mut vm = vm();
    let counter: Handle = vm.eval("(fun () { var n = [0]; return fun () { n[0] += 1; return n; }; })()")?;
    let copy = counter.clone();
    drop(counter);
    vm.eval::<()>(&format!("{CHURN} nil();")).unwrap_err();
    let state: Handle = vm.call(&copy, ())?;
    vm.eval::<()>(CHURN)?;
    assert_eq!(vm.get::<Vec<i32>>(&state)?, [1]);
    assert_eq!(vm.display(&state)?, "[1]");
    Ok(())
}

#[test]
fn a_handle_is_refused_by_another_vm_even_when_its_own_is_gone() -> Result<()> {
    let handle = vm().hold("text")?;
    let mut other = vm();
    let _same_slot = other.hold("other")?;
    assert_eq!(message(other.get::<String>(&handle)), "This handle belongs to another VM.");
    assert_eq!(message(other.set_global("x", &handle)), "This handle belongs to another VM.");
    Ok(())
}

#[test]
fn the_host_supplies_the_streams_and_the_arguments() -> Result<()> {
    let (output, errors) = (Capture::new(), Capture::new());
    let builder = Vm::builder().input(&b"Ada\r\n"[..]).output(output.clone()).error_output(errors.clone());
    let mut vm = builder.args(["x"]).build()?;
    vm.eval::<()>("print input(\"? \") + args()[0]; print_error(\"careful\"); print input(\"\"); nil();").unwrap_err();
    assert_eq!((output.take(), errors.take()), ("? Adax\nnil\n".into(), "careful\n".into()));
    Ok(())
}

#[test]
fn dropping_a_vm_lets_go_of_its_input() -> Result<()> {
    let mut limits = weft::Limits::default();
    limits.timeout = Some(std::time::Duration::from_secs(600));
    for _ in 0..50 {
        let text: std::sync::Arc<[u8]> = b"line\n".as_slice().into();
        let mut vm = Vm::builder().input(io::Cursor::new(text.clone())).limits(limits).build()?;
        assert_eq!(vm.eval::<String>("input(\"\")")?, "line");
        drop(vm);
        assert_eq!(std::sync::Arc::strong_count(&text), 1);
    }
    Ok(())
}

#[test]
fn a_failing_stream_is_an_error_that_the_script_cannot_hide() -> Result<()> {
    let mut vm = Vm::builder().output(io::Cursor::new([0; 4])).build()?;
    let error = vm.eval::<()>("try { while (true) print \"text\"; } catch (e) {}").unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Io(io::ErrorKind::WriteZero));
    Ok(())
}

#[test]
fn a_panicking_stream_is_a_failing_stream() -> Result<()> {
    struct Broken;
    impl io::Write for Broken {
        fn write(&mut self, _: &[u8]) -> io::Result<usize> {
            panic!("broken")
        }
        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    let error = Vm::builder().output(Broken).build()?.eval::<()>("while (true) print \"text\";").unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Io(io::ErrorKind::Other));
    Ok(())
}

#[test]
fn files_import_and_exit_are_off_until_allowed() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let module = folder.path().join("module.as");
    std::fs::write(&module, "var x = 5;")?;
    let (read, import) = (format!("read_file({module:?})"), format!("import {module:?} as m; m.x"));

    let mut closed = vm();
    assert_eq!(closed.eval::<String>(&read).unwrap_err().kind(), ErrorKind::Runtime);
    assert_eq!(closed.eval::<()>(&format!("write_file({module:?}, \"\")")).unwrap_err().kind(), ErrorKind::Runtime);
    assert_eq!(closed.eval::<()>("exit(3)").unwrap_err().kind(), ErrorKind::Runtime);
    assert_eq!(closed.eval::<i32>(&import).unwrap_err().kind(), ErrorKind::Compile);
    assert!(Compiler::new().compile("main.as", &format!("{import};")).is_err());

    let mut open = Vm::builder().allow_files(true).allow_import(true).allow_exit(true).build()?;
    assert_eq!(open.eval::<String>(&read)?, "var x = 5;");
    assert_eq!(open.eval::<()>("try { exit(3); } catch (e) {}").unwrap_err().kind(), ErrorKind::Exit(3));
    open.register("ignore", |cx: &mut Context, f: Handle| drop(cx.call::<()>(&f, (4,))))?;
    assert_eq!(open.eval::<()>("ignore(exit); exit(5);").unwrap_err().kind(), ErrorKind::Exit(4));
    assert_eq!(open.eval::<i32>(&import)?, 5);
    Ok(())
}

#[test]
fn an_error_says_where_and_leaves_the_state_as_it_was() -> Result<()> {
    let mut vm = vm();
    let program = Compiler::new().compile("job.as", "var done = 1;\nfun f() { return -nil; }\nf();\ndone = 2;")?;
    assert_eq!(vm.run(&program).unwrap_err().to_string(), "job.as:2: Operand must be a number.");
    assert_eq!(vm.global::<i32>("done")?, 1);
    assert_eq!(message(vm.call::<()>("done", ())), "Can only call functions and classes.");
    assert_eq!(message(vm.call::<()>("f", (1,))), "Expected 0 arguments but got 1.");
    assert_eq!(Program::from_file("no such file.as").unwrap_err().kind(), ErrorKind::Io(io::ErrorKind::NotFound));
    Ok(())
}
