//! Conversions by serde's traits.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::json;
use weft::tools::Options;
use weft::{ErrorKind, Language, Limit, Limits, Result, Serde, Vm};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
enum Shape {
    Dot,
    Circle(f64),
    Line(u8, u8),
    Box { wide: bool },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Id(i128);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Drawing {
    id: Id,
    title: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    parent: Option<Box<Drawing>>,
    shapes: Vec<Shape>,
    corner: (i16, char),
    layers: BTreeMap<u32, Option<String>>,
    nothing: (),
}

fn drawing() -> Drawing {
    let shapes = vec![Shape::Dot, Shape::Circle(0.5), Shape::Line(1, 2), Shape::Box { wide: false }];
    let layers = BTreeMap::from([(1, None), (2, Some("top".into()))]);
    let parent =
        Drawing { id: Id(1 << 40), title: "é".into(), parent: None, shapes, corner: (-3, 'x'), layers, nothing: () };
    Drawing { id: Id(2), parent: Some(Box::new(parent.clone())), ..parent }
}

fn message<T>(result: Result<T>) -> String {
    result.map(drop).unwrap_err().message().into()
}

#[test]
fn every_form_of_data_comes_back_as_it_went() -> Result<()> {
    for language in [Language::ASharp, Language::Cvm, Language::Scheme] {
        let mut vm = Vm::builder().language(language).build()?;
        vm.set_options(Options { gc_stress: true, ..Options::default() });
        for _ in 0..2 {
            let held = vm.hold(Serde(drawing()))?;
            vm.collect_garbage()?;
            assert_eq!(vm.get::<Serde<Drawing>>(&held)?.0, drawing(), "{language}");
        }
    }
    Ok(())
}

#[test]
fn a_script_sees_instances_lists_and_maps() -> Result<()> {
    let mut vm = Vm::new()?;
    vm.set_global("it", Serde(drawing()))?;
    let seen: String =
        vm.eval(r#"str([it, it.parent.id, it.shapes, it.shapes[3]["Box"].wide, it.corner, it.layers])"#)?;
    let shapes = r#"["Dot", {"Circle": 0.5}, {"Line": [1, 2]}, {"Box": Box instance}]"#;
    assert_eq!(seen, format!(r#"[Drawing instance, 1099511627776, {shapes}, false, [-3, "x"], {{1: nil, 2: "top"}}]"#));
    let Serde::<Drawing>(changed) = vm.eval(r#"it.title = "new"; it.unknown = it; it.parent = nil; it"#)?;
    assert_eq!(changed, Drawing { title: "new".into(), parent: None, ..drawing() });

    // A script that gives an instance many more fields changes nothing for the next.
    vm.eval::<()>(&(0..40).map(|n| format!("it.more{n} = {n};")).collect::<String>())?;
    vm.set_global("it", Serde(drawing()))?;
    vm.collect_garbage()?;
    assert_eq!(vm.global::<Serde<Drawing>>("it")?.0, drawing());
    Ok(())
}

#[test]
fn data_that_describes_itself_keeps_its_kinds_of_number() -> Result<()> {
    let mut vm = Vm::new()?;
    let data = json!({"a": [1, -2, 2.5, 1e300, null, true], "b": {"c": "d"}});
    vm.register("same", |data: Serde<serde_json::Value>| data)?;
    assert_eq!(vm.call::<Serde<serde_json::Value>>("same", (Serde(&data),))?.0, data);
    assert_eq!(
        message(vm.eval::<()>("same([same])")),
        "Argument 1 of same(): At [0]: Expected plain data but got function."
    );
    Ok(())
}

#[test]
fn an_error_tells_where_in_the_value_it_is() -> Result<()> {
    let mut vm = Vm::new()?;
    for (change, expected) in [
        (
            "it.parent.shapes[2] = {\"Line\": [1, 300]}",
            "At parent.shapes[2].Line[1]: Expected a whole number that fits u8 but got 300.",
        ),
        ("it.corner.push(1)", "At corner: Expected a list of 2 but got one of 3."),
        ("it.layers[2] = 2", "At layers[2]: Expected a string but got number."),
        ("it.shapes = [{}]", "At shapes[0]: Expected a variant's name, or a map of one entry, but got map."),
        ("it = {}", "missing field `id`"),
    ] {
        vm.set_global("it", Serde(drawing()))?;
        assert_eq!(message(vm.eval::<Serde<Drawing>>(&format!("{change}; it"))), expected);
    }
    let inexact = Drawing { id: Id((1 << 53) + 1), ..drawing() };
    assert_eq!(message(vm.hold(Serde(inexact))), "At id: A# cannot hold the integer 9007199254740993.");
    Ok(())
}

#[test]
fn endless_and_vast_data_is_refused() -> Result<()> {
    #[derive(Deserialize)]
    struct Endless(#[allow(dead_code, reason = "it is only ever read into")] Option<Box<Endless>>);

    let mut limits = Limits::default();
    limits.max_heap = Some(1 << 20);
    let mut vm = Vm::builder().limits(limits).build()?;
    let too_deep = "This value contains itself, or is nested too deeply to convert.";
    assert!(message(vm.eval::<Serde<serde_json::Value>>("var l = []; l.push(l); l")).ends_with(too_deep));
    assert_eq!(message(vm.eval::<Serde<Endless>>("1")), too_deep);
    assert_eq!(message(vm.hold(Serde((0..300).fold(json!(1), |inner, _| vec![inner].into())))), too_deep);
    let vast = vm.eval::<Serde<serde_json::Value>>("for (var i = 0; i < 60; i += 1) l = i == 0 ? 0 : [l, l]; l");
    assert_eq!(vast.unwrap_err().kind(), ErrorKind::Limit(Limit::Heap));
    Ok(())
}
