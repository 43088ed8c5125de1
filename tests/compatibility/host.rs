//! A host program that uses every part of the Rust API.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;
use std::time::Duration;

use weft::{
    Arguments, Builder, Callee, Capture, Compiler, Context, Error, ErrorFormat, ErrorKind, Format, FromValue, Handle,
    HostFunction, InterruptHandle, IntoValue, Language, Limit, Limits, Program, Result, UnknownLanguage, Vm,
};

fn round_trip<T: IntoValue + FromValue>(vm: &mut Vm, value: T) -> Result<T> {
    vm.set_global("value", value)?;
    vm.global("value")
}

fn call<T: FromValue>(vm: &mut Vm, callee: impl Callee, arguments: impl Arguments) -> Result<T> {
    vm.call(callee, arguments)
}

fn register<Signature>(vm: &mut Vm, name: &str, function: impl HostFunction<Signature>) -> Result<()> {
    vm.register(name, function)
}

#[test]
fn values_cross_in_both_directions() -> Result<()> {
    let vm = &mut Vm::new()?;
    assert_eq!(round_trip(vm, -3_i8)?, -3);
    assert_eq!(round_trip(vm, vec![Some('é'), None])?, [Some('é'), None]);
    assert_eq!(round_trip(vm, BTreeMap::from([(1_u64, true)]))?, BTreeMap::from([(1, true)]));
    assert_eq!(round_trip(vm, HashMap::from([("a".to_owned(), 0.5_f32)]))?["a"], 0.5);
    assert!(vm.eval::<i32>("1.5").is_err());

    let list: Handle = vm.hold(&[1, 2][..])?;
    assert_eq!((vm.display(&list)?.as_str(), vm.get::<Vec<u8>>(&list)?), ("[1, 2]", vec![1, 2]));
    let length: Handle = vm.eval("len")?;
    assert_eq!(call::<usize>(vm, &length, (&list,))?, 2);
    assert_eq!(call::<usize>(vm, &"len".to_owned(), ([1.0; 3],))?, 3);
    assert!(Vm::new()?.display(&list).is_err());
    Ok(())
}

#[test]
fn the_host_and_the_script_call_each_other() -> Result<()> {
    let (vm, mut last) = (&mut Vm::new()?, 0);
    register(vm, "next", move || {
        last += 1;
        last
    })?;
    register(vm, "parse", |text: String| text.parse::<i32>())?;
    register(vm, "twice", |cx: &mut Context, function: Handle, start: f64| -> Result<String> {
        let once: f64 = cx.call(&function, (start,))?;
        cx.set_global("once", once)?;
        let again = cx.global::<f64>("once")?;
        let result: f64 = cx.call(&function, (again,))?;
        let held = cx.hold(result)?;
        assert_eq!(cx.get::<f64>(&held)?, result);
        cx.display(&held)
    })?;
    assert_eq!(vm.eval::<String>("twice(fun (x) { return x * next(); }, parse(\"21\"))")?, "42");
    vm.eval::<()>("var caught = false; try { parse(\"x\"); } catch (error) { caught = true; }")?;
    assert!(vm.global::<bool>("caught")?);
    Ok(())
}

#[test]
fn programs_are_compiled_stored_and_run() -> Result<()> {
    let all: [Language; 6] = Language::ALL;
    assert_eq!(all.map(Language::name), ["asharp", "lox", "cvm", "decaf", "quartz", "scheme"]);
    assert!("cobol".parse::<Language>().is_err_and(|error: UnknownLanguage| error.to_string().contains("cobol")));
    assert_eq!(Language::from_path(Path::new("a.scm")).map(Language::extension), Some("scm"));

    let program = Program::compile(Language::Scheme, "(define (area r) (* pi r r))")?;
    let bytes = Program::assemble(&program.disassemble().to_string())?.to_bytes();
    assert_eq!(Format::from_content(&bytes).map(Format::extension), Some("wbc"));
    let mut vm = Vm::builder().language(Language::Scheme).optimise(false).build()?;
    vm.set_global("pi", 3)?;
    vm.run(&Program::from_bytes(&bytes)?)?;
    assert_eq!(vm.eval::<Vec<i64>>("(map area '(1 10))")?, [3, 300]);
    assert_eq!(vm.language(), Language::Scheme);
    vm.run(&vm.compiler().compile("more", "(area 1)")?)?;

    let compiler = Compiler::new().language(Language::Quartz).optimise(true).allow_import(false);
    assert!(compiler.compile("main", "print(given);").is_err());
    compiler.declare("given").compile("main", "print(given);")?;
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/compatibility/fixtures/main.qz");
    let zircon = Compiler::default().export_file(path, Format::Zircon)?;
    for program in [Program::from_bytes(&zircon)?, Program::from_file(path)?, Compiler::new().compile_file(path)?] {
        let output = Capture::new();
        Vm::builder().output(output.clone()).build()?.run(&program)?;
        assert!(output.take().starts_with("120\n"));
    }
    Ok(())
}

#[test]
fn streams_permissions_limits_and_errors() -> Result<()> {
    let (output, mut limits) = (Capture::new(), Limits::default());
    (limits.max_steps, limits.max_heap, limits.max_stack) = (Some(10_000), Some(1 << 24), 1 << 20);
    limits.timeout = Some(Duration::from_secs(600));
    let builder: Builder = Vm::builder().input(&b"Ada\n"[..]).output(output.clone()).error_output(std::io::sink());
    let mut vm = builder.args(["!"]).allow_files(false).allow_import(false).allow_exit(true).limits(limits).build()?;

    let error = vm.eval::<()>("print input(\"\") + args()[0]; while (true) {}").unwrap_err();
    assert_eq!((error.kind(), output.take().as_str()), (ErrorKind::Limit(Limit::Steps), "Ada!\n"));
    assert_eq!(vm.eval::<()>("exit(4);").unwrap_err().exit_status(), 4);
    assert_eq!(vm.eval::<()>("read_file(\"a\");").unwrap_err().kind(), ErrorKind::Runtime);
    assert!(vm.eval::<()>("fun f() {").unwrap_err().is_unfinished());

    let error = vm.run(&Compiler::new().compile("a.as", "\nprint totl;")?).unwrap_err();
    assert_eq!((error.file(), error.line(), error.message()), (Some("a.as"), Some(2), "Undefined variable 'totl'."));
    assert_eq!(error.to_string(), "a.as:2: Undefined variable 'totl'.");
    assert_eq!(error.render(ErrorFormat::Short).trim_end(), "Undefined variable 'totl'.\n[line 2] in script");
    assert_eq!(Error::from(std::io::Error::other("broken")).kind(), ErrorKind::Io(std::io::ErrorKind::Other));
    assert_eq!(Error::new(ErrorKind::Runtime, "mine").message(), "mine");

    assert_eq!(vm.limits().max_steps, Some(10_000));
    vm.set_limits(Limits::default());
    let handle: InterruptHandle = vm.interrupt_handle();
    vm.register("stop", move || handle.interrupt())?;
    assert!(matches!(vm.eval::<()>("stop(); while (true) {}").unwrap_err().kind(), ErrorKind::Limit(_)));
    Ok(())
}

#[test]
fn its_types_cross_threads() {
    fn send<T: Send + 'static>() {}
    fn share<T: Send + Sync + std::fmt::Debug + 'static>() {}
    let _ = [send::<Vm>, send::<Builder>, share::<Program>, share::<Compiler>, share::<Handle>, share::<Error>];
    let mut vm = Vm::new().unwrap();
    assert_eq!(std::thread::spawn(move || vm.eval::<i32>("6 * 7").unwrap()).join().unwrap(), 42);
}
