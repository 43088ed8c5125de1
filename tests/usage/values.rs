//! Values between a host and its scripts: conversions of the host's own, parameters, handles and throws.

use weft::tools::Options;
use weft::{
    Context, Converter, Error, ErrorKind, FromValue, Function, Handle, HostFunction, IntoValue, Language, Limit,
    Limits, Rest, Result, Type, Value, Vm,
};

fn speaking(language: Language) -> Result<Vm> {
    let mut vm = Vm::builder().language(language).build()?;
    vm.set_options(Options { gc_stress: true, ..Options::default() });
    Ok(vm)
}

fn vm() -> Result<Vm> {
    speaking(Language::ASharp)
}

fn message<T>(result: Result<T>) -> String {
    result.map(drop).unwrap_err().message().into()
}

#[derive(Clone, Debug, PartialEq)]
enum Tree {
    Leaf(i32),
    Fork(Box<(Tree, Tree)>),
}

impl IntoValue for Tree {
    fn into_value<'v>(self, cx: &mut Converter<'v>) -> Result<Value<'v>> {
        match self {
            Self::Leaf(number) => number.into_value(cx),
            Self::Fork(sides) => {
                let fields = [("left", sides.0.into_value(cx)?), ("right", sides.1.into_value(cx)?)];
                cx.instance("Fork", &fields)
            }
        }
    }
}

impl FromValue for Tree {
    fn from_value<'v>(value: Value<'v>, cx: &mut Converter<'v>) -> Result<Self> {
        match cx.type_of(value) {
            Type::Number | Type::Integer => i32::from_value(value, cx).map(Self::Leaf),
            _ => Ok(fork(cx.field(value, "left")?, cx.field(value, "right")?)),
        }
    }
}

fn fork(left: Tree, right: Tree) -> Tree {
    Tree::Fork(Box::new((left, right)))
}

#[test]
fn a_type_from_outside_converts_both_ways() -> Result<()> {
    let tree = fork(Tree::Leaf(1), fork(Tree::Leaf(2), Tree::Leaf(3)));
    for (language, text) in [(Language::ASharp, "tree.right.left"), (Language::Scheme, "(cdadr (assq 'right tree))")] {
        let mut vm = speaking(language)?;
        vm.set_global("tree", &tree)?;
        assert_eq!((vm.eval::<i32>(text)?, vm.global::<Tree>("tree")?), (2, tree.clone()));
    }
    assert_eq!(vm()?.eval::<Tree>(r#"({"left": 1, "right": 2})"#)?, fork(Tree::Leaf(1), Tree::Leaf(2)));
    Ok(())
}

#[test]
fn a_value_that_contains_itself_or_unfolds_is_refused() -> Result<()> {
    let mut limits = Limits::default();
    limits.max_heap = Some(1 << 20);
    let mut vm = Vm::builder().limits(limits).build()?;
    let circle = vm.eval::<Tree>(r#"var m = {"left": 1}; m["right"] = m; m"#);
    assert_eq!(message(circle), "This value contains itself, or is nested too deeply to convert.");
    let vast = vm.eval::<Tree>(r#"m = 1; for (var i = 0; i < 60; i += 1) m = {"left": m, "right": m}; m"#);
    assert_eq!(vast.unwrap_err().kind(), ErrorKind::Limit(Limit::Heap));
    Ok(())
}

#[test]
fn a_function_takes_strings_tuples_and_any_number_of_arguments() -> Result<()> {
    let mut vm = vm()?;
    vm.register("split", |text: &str, at: &str| text.split_once(at).map(|(a, b)| (a.to_owned(), b.len())))?;
    vm.register("scale", |(x, y): (f64, f64), by: f64| (x * by, y * by))?;
    vm.register("sum", |first: f64, Rest(more): Rest<f64>| first + more.iter().sum::<f64>())?;
    assert_eq!(
        vm.eval::<String>(r#"str([split("a=bcd", "="), scale([1, 2], 3), sum(1), sum(1, 2, 3)])"#)?,
        r#"[["a", 3], [3, 6], 1, 6]"#
    );
    assert_eq!(vm.call::<f64>("sum", Rest((1..=100).collect()))?, 5050.0);
    for (text, expected) in [
        ("split(1, 2)", "Argument 1 of split(): Expected a string but got number."),
        ("scale([1, 2, 3], 1)", "Argument 1 of scale(): Expected a list of 2 but got one of 3."),
        ("sum()", "Expected at least 1 arguments but got 0."),
        ("sum(1, 2, nil)", "An argument of sum(): Expected a number but got nil."),
    ] {
        assert_eq!(message(vm.eval::<()>(text)), expected);
    }

    let mut scheme = speaking(Language::Scheme)?;
    scheme.register("shout", |text: &str| text.to_uppercase())?;
    assert_eq!(scheme.eval::<Vec<String>>(r#"(map shout '("é" b))"#)?, ["É", "B"]);
    Ok(())
}

#[test]
fn a_borrowed_string_outlasts_a_call_back() -> Result<()> {
    let mut vm = vm()?;
    vm.register("after", |cx: &mut Context, text: &str, f: Handle| cx.call::<()>(&f, ()).map(|()| text.to_owned()))?;
    let text =
        r#"var s = "ab".repeat(500); after(s + "!", fun () { for (var i = 0; i < 50; i += 1) s += s[i].repeat(99); })"#;
    assert_eq!(vm.eval::<String>(text)?, "ab".repeat(500) + "!");
    Ok(())
}

#[test]
fn code_that_is_generic_over_functions_compiles() -> Result<()> {
    fn any<Signature>(vm: &mut Vm, function: impl HostFunction<Signature>) -> Result<()> {
        vm.register("f", function)
    }
    fn unary<A: FromValue, R: IntoValue>(vm: &mut Vm, function: impl FnMut(A) -> R + Send + 'static) -> Result<()> {
        any(vm, function)
    }
    let mut vm = vm()?;
    unary(&mut vm, f64::sqrt)?;
    assert_eq!(vm.eval::<f64>("f(9)")?, 3.0);
    Ok(())
}

#[test]
fn a_function_is_a_value() -> Result<()> {
    let mut vm = vm()?;
    vm.register("counter", |mut n: u32| Function::new("next", move || (n += 1, n).1))?;
    vm.eval::<()>("fun twice(f) { f(); return f(); }")?;
    assert_eq!(vm.eval::<u32>("twice(counter(5))")?, 7);
    assert_eq!(vm.call::<String>("twice", (Function::new("greet", || "hello"),))?, "hello");
    Ok(())
}

#[test]
fn a_function_made_during_a_run_may_set_a_global() -> Result<()> {
    let mut vm = vm()?;
    vm.register("setter", || Function::new("set", |cx: &mut Context, n: i32| cx.set_global("k", n)))?;
    vm.eval::<()>("var k = 1; fun f(n) { var before = k; setter()(n); return [before, k]; }")?;
    assert_eq!(message(vm.call::<()>("f", (2,))), "Can't change 'k' during this run.");
    assert_eq!(vm.call::<(i32, i32)>("f", (3,))?, (1, 3));
    Ok(())
}

#[test]
fn a_handle_tells_its_type() -> Result<()> {
    use Type::*;
    let mut vm = vm()?;
    let all: Vec<Handle> = vm.eval(r#"class C {} [nil, true, 1, "s", [], {}, len, C, C(), fiber(len)]"#)?;
    let types: Result<Vec<_>> = all.iter().map(|it| vm.type_of(it)).collect();
    assert_eq!(types?, [Nil, Boolean, Number, String, List, Map, Function, Class, Instance, Fiber]);

    let mut vm = speaking(Language::Scheme)?;
    assert_eq!(message(vm.type_of(&all[0])), "This handle belongs to another VM.");
    let all: Vec<Handle> = vm.eval(r#"(list 1 #\a "s" 's '(1) '() (vector) (current-output-port))"#)?;
    let types: Result<Vec<_>> = all.iter().map(|it| vm.type_of(it)).collect();
    assert_eq!(types?, [Integer, Character, String, Symbol, Pair, List, List, Other]);
    assert_eq!((vm.len_of(&all[4])?, vm.items::<char>(&all[2])?), (1, vec!['s']));
    Ok(())
}

#[test]
fn a_handle_is_indexed_and_iterated_in_place() -> Result<()> {
    let mut vm = vm()?;
    let (list, map, text): (Handle, Handle, Handle) = vm.eval(r#"var l = [1, 2]; var m = {"b": 1}; [l, m, "né"]"#)?;
    vm.set_index(&list, 1, 5)?;
    vm.call_method::<()>(&list, "push", (6,))?;
    vm.set_index(&map, "a", 2)?;
    vm.set_field(&map, "c", 3)?;
    assert_eq!(vm.eval::<String>("str([l, m])")?, r#"[[1, 5, 6], {"b": 1, "a": 2, "c": 3}]"#);
    assert_eq!((vm.index(&list, 2)?, vm.index(&map, "z")?, vm.index(&text, 1)?), (6, None::<i32>, 'é'));
    assert_eq!([vm.len_of(&list)?, vm.len_of(&map)?, vm.len_of(&text)?], [3, 3, 2]);
    assert_eq!(vm.items::<i32>(&list)?, [1, 5, 6]);
    assert_eq!((vm.items::<char>(&map)?, vm.items::<char>(&text)?), (vec!['b', 'a', 'c'], vec!['n', 'é']));
    assert_eq!(vm.entries::<char, i32>(&map)?, [('b', 1), ('a', 2), ('c', 3)]);
    assert!(vm.index::<()>(&list, 3).is_err() && vm.set_index(&text, 0, "x").is_err());
    assert_eq!(message(vm.entries::<(), ()>(&list)), "Expected a map but got list.");
    Ok(())
}

#[test]
fn a_handle_has_its_fields_read_and_its_methods_called() -> Result<()> {
    let mut vm = vm()?;
    let point: Handle = vm.eval("class P { init() { this.x = 1; } plus(n) { return this.x + n; } } P()")?;
    vm.set_field(&point, "x", 10)?;
    vm.set_field(&point, "y", 20)?;
    assert_eq!((vm.field(&point, "y")?, vm.call_method(&point, "plus", (5,))?), (20, 15));
    assert_eq!(vm.entries::<char, i32>(&point)?, [('x', 10), ('y', 20)]);
    assert_eq!(message(vm.field::<()>(&point, "z")), "Undefined property 'z'.");
    assert_eq!(message(vm.call_method::<()>(&point, "plus", ())), "Expected 1 arguments but got 0.");

    let fiber: Handle = vm.eval("fiber(fun () { yield(1); return 2; })")?;
    assert_eq!([vm.call_method::<i32>(&fiber, "resume", ())?, vm.call_method(&fiber, "resume", ())?], [1, 2]);
    assert!(vm.call_method::<()>(&fiber, "resume", ()).is_err());
    Ok(())
}

#[test]
fn a_thrown_value_goes_both_ways() -> Result<()> {
    let mut vm = vm()?;
    vm.register("refuse", |cx: &mut Context, code: u32| Err::<(), _>(Error::throw(cx.hold([code])?)))?;
    vm.register("first_of", |cx: &mut Context, f: Handle| {
        let first = cx.call::<()>(&f, (1,));
        cx.call::<()>(&f, (2,)).and(Ok(())).or(first)
    })?;
    vm.eval::<()>("fun caught(f, x) { try { f(x); } catch (e) { return e; } }")?;
    assert_eq!(vm.eval::<Vec<Vec<u32>>>("[caught(refuse, 7), caught(first_of, refuse)]")?, [[7], [1]]);

    let error = vm.eval::<()>("refuse(404)").unwrap_err();
    vm.collect_garbage()?;
    assert_eq!((error.message(), vm.get(error.thrown().unwrap())?), ("Uncaught exception: [404]", vec![404]));
    assert!(vm.eval::<()>("nil()").unwrap_err().thrown().is_none());
    let mut task = vm.start("refuse", (5,))?;
    let from_task = vm.resume::<()>(&mut task, ()).unwrap_err();
    assert_eq!(vm.get::<Vec<u32>>(from_task.thrown().unwrap())?, [5]);

    let mut other = Vm::new()?;
    other.register("pass_on", move || Err::<(), _>(error.clone()))?;
    let stray = other.eval::<()>("pass_on()").unwrap_err();
    assert_eq!((stray.message(), stray.thrown().is_none()), ("Uncaught exception: [404]", true));
    Ok(())
}

#[test]
fn modules_are_served_from_memory() -> Result<()> {
    let mut vm = Vm::builder()
        .module("ai/chase.as", r#"import "steer.as" as steer; fun speed() { return 2 * steer.gain; }"#)
        .module("ai/steer.as", "var gain = 21;")
        .module("bad.as", "\nvar;")
        .module("loop.as", r#"import "./loop.as" as me;"#)
        .build()?;
    let chase: Handle = vm.eval(r#"import "ai/chase.as" as chase; chase"#)?;
    assert_eq!((vm.type_of(&chase)?, vm.call_method(&chase, "speed", ())?), (Type::Module, 42));
    let error = vm.eval::<()>(r#"import "bad.as" as bad;"#).unwrap_err();
    assert_eq!((error.file(), error.line()), (Some("bad.as"), Some(2)));
    assert_eq!(vm.eval::<()>(r#"import "loop.as" as it;"#).unwrap_err().kind(), ErrorKind::Compile);

    let folder = tempfile::tempdir()?;
    std::fs::write(folder.path().join("file.as"), "var secret = 1;")?;
    let import = format!("import {:?} as file;", folder.path().join("file.as"));
    assert!(message(vm.eval::<()>(&import)).ends_with("there is no such module."));
    let mut with_files = Vm::builder().allow_import(true).module("spy.as", &import).build()?;
    assert_eq!(with_files.eval::<i32>(&format!("{import} file.secret"))?, 1);
    assert!(message(with_files.eval::<()>(r#"import "spy.as" as spy;"#)).ends_with("there is no such module."));
    Ok(())
}

#[test]
fn the_heap_grows_with_what_is_held_and_shrinks_at_a_collection() -> Result<()> {
    let mut vm = Vm::new()?;
    let empty = vm.heap_size();
    let list = vm.hold(vec![0; 100_000])?;
    assert!(vm.heap_size() >= empty + 800_000);
    vm.collect_garbage()?;
    assert!(vm.heap_size() >= 800_000);
    drop(list);
    vm.collect_garbage()?;
    assert!(vm.heap_size() < empty + 10_000);
    Ok(())
}
