//! A small loop in, its typed code out. `UPDATE_EXPECT=1 cargo test` rewrites the snapshots.

use expect_test::expect;

use crate::vm::{Machine, Options};
use crate::{Language, Program};

/// The last typed loop of a program.
fn typed_in(language: Language, script: &str) -> String {
    let mut machine = Machine::new().unwrap();
    machine.set_options(Options { census: true, ..Options::default() });
    machine.run(&Program::compile(language, script).unwrap().verified).unwrap();
    let listing = machine.list_loaded();
    let code = listing.rsplit_once("-- typed from ").unwrap_or_else(|| panic!("{listing}")).1;
    let lines = code.lines().skip(1).take_while(|line| !line.is_empty());
    lines.map(|line| Vec::from_iter(line.split_whitespace()).join(" ") + "\n").collect()
}

/// The same for a function `f(xs, ys)` with this body, which is given two long lists of fractions.
fn typed(body: &str) -> String {
    typed_in(Language::ASharp, &format!("fun f(xs, ys) {{ {body} }} f(list(6000, 0.5), list(6000, 1.5));"))
}

#[test]
fn a_counter_is_narrowed_and_a_sum_is_not() {
    expect![[r#"
        t000 Read(Value, Float) f0 c0
        t001 Read(Value, Whole) r0 c1
        t002 Float(Multiply) f0 f0 f0
        t003 Float(Add) f0 f0 c2
        t004 Int(Add) r0 r0 c5
        t005 If Less r0 c6 -> t002
        t006 Exit(Done)
    "#]]
    .assert_eq(&typed("var s = 0; for (var i = 0; i < 6000; i += 1) s = s * s + 0; return s;"));
}

#[test]
fn a_value_is_loaded_once_and_a_store_is_forwarded() {
    let body = "for (var i = 1; i < 6000; i += 1) { xs[i] = xs[i - 1] * xs[i - 1] + 0.25; ys.push(xs[i]); }";
    expect![[r#"
        t000 Read(Value, Whole) r0 c3
        t001 Read(Element(-1), Float) f0 c1 r0
        t002 Float(Multiply) f0 f0 f0
        t003 Float(Add) f0 f0 c5
        t004 BoxFloat c0 f0
        t005 Write(Element(0), Float, false) c1 r0 f0
        t006 Push c2 c0
        t007 Int(Add) r0 r0 c8
        t008 If Less r0 c9 -> t001
        t009 Exit(Done)
    "#]]
    .assert_eq(&typed(body));
}

#[test]
fn rows_and_lengths_are_hoisted_past_writes_that_spare_objects() {
    let body = "var m = [xs, ys]; for (var i = 0; i < len(m[0]); i += 1) m[0][i] += m[1][i];";
    expect![[r#"
        t000 Read(Value, Whole) r0 c2
        t001 Read(Element(0), Object) c0 c3 c6
        t002 Read(Element(0), Object) c1 c3 c7
        t003 Length r1 c0
        t004 Strips(0) r0 r0 c7 c0 c1 r1
        v0 = stream 0
        v1 = stream 1
        v2 = Float(Add) v0 v1
        stream 0 = v2
        carries [Line(1)]
        t005 Read(Element(0), Float) f1 c0 r0
        t006 Read(Element(0), Float) f0 c1 r0
        t007 Float(Add) f0 f1 f0
        t008 Write(Element(0), Float, true) c0 r0 f0
        t009 Int(Add) r0 r0 c7
        t010 If Less r0 r1 -> t005
        t011 Exit(Done)
    "#]]
    .assert_eq(&typed(body));
}

#[test]
fn a_sum_in_an_element_is_promoted() {
    expect![[r#"
        t000 Read(Value, Whole) r0 c2
        t001 Read(Element(0), Float) f0 c0 c6
        t002 Strips(0) r0 f1 r0 f0 c0 c6 c7 c1 c8
        v0 = stream 0
        v1 = CheckFloat v0
        carries [Line(1), Sum([0], false)]
        t003 Read(Element(0), Float) f0 c1 r0
        t004 Float(Add) f1 f1 f0
        t005 Write(Element(0), Float, false) c0 c6 f1
        t006 Int(Add) r0 r0 c7
        t007 If Less r0 c8 -> t003
        t008 Exit(Done)
    "#]]
    .assert_eq(&typed("for (var i = 0; i < 6000; i += 1) ys[0] += xs[i];"));
}

#[test]
fn both_arms_of_an_if_are_computed_in_strips() {
    let body = "for (var i = 0; i < 6000; i += 1) if (i % 3 == 0) xs[i] = -ys[i]; else xs[i] = 1;";
    expect![[r#"
        t000 Read(Value, Whole) r0 c1
        t001 Strips(0) r1 r0 c9 c2 c0 c10 c7 c11 c8
        v3 = stream 0
        v0 = Count(1)
        v2 = Int(Remainder) v0 v1
        v4 = Float(Negate) v3
        v7 = Test(Equal) v2 v6
        v8 = Select v7 v4 v5
        stream 1 = v8
        carries [Line(1)]
        t002 Int(Remainder) r0 r1 c7
        t003 If Equal r0 c8 -> t008
        t004 Write(Element(0), Any, false) c0 r1 c11
        t005 Int(Add) r1 r1 c9
        t006 If Less r1 c10 -> t002
        t007 Exit(Done)
        t008 Read(Element(0), Float) f0 c2 r1
        t009 Float(Negate) f0 f0
        t010 Write(Element(0), Float, false) c0 r1 f0
        t011 Int(Add) r1 r1 c9
        t012 If Less r1 c10 -> t002
        t013 Exit(Done)
    "#]]
    .assert_eq(&typed(body));
}

#[test]
fn the_place_of_a_maximum_is_a_scan_and_a_last_lane() {
    let body =
        "var most = 0.5; var at = 0; for (var i = 0; i < 6000; i += 1) if (xs[i] >= most) { most = xs[i]; at = i; }
        return most + at;";
    expect![[r#"
        t000 Read(Value, Whole) r0 c1
        t001 Read(Value, Float) f1 c2
        t002 Read(Value, Float) f0 c3
        t003 Strips(0) r0 f0 f2 r0 f1 f0 c6 c0 c7 c8 c9
        v0 = stream 0
        v1 = Scan(1, AtOrBeyond(true)) v0
        v2 = Count(1)
        v5 = Test(LessOrEqual) v1 v0
        carries [Line(1), Scanned(1), Last(2, Some(5))]
        t004 Jump -> t007
        t005 Move f0 f1
        t006 Move f2 f3
        t007 Widen f3 r0
        t008 Read(Element(0), Float) f1 c0 r0
        t009 Unless LessOrEqual f0 f1 -> t013
        t010 Int(Add) r0 r0 c6
        t011 If Less r0 c7 -> t005
        t012 Exit(Done)
        t013 Move f1 f0
        t014 Move f3 f2
        t015 Jump -> t010
    "#]]
    .assert_eq(&typed(body));
}

#[test]
fn variables_that_swap_are_moved_at_once() {
    let body = "var a = 0.5; var b = 1.5; for (var i = 0; i < 6000; i += 1) { var t = a; a = b; b = t; xs[i] += len(ys) * a; } return a - b;";
    expect![[r#"
        t000 Read(Value, Float) f3 c3
        t001 Read(Value, Float) f2 c4
        t002 Read(Value, Whole) r0 c1
        t003 Length r1 c2
        t004 Widen f4 r1
        t005 Jump -> t009
        t006 Move c9 f3
        t007 Move f3 f2
        t008 Move f2 c9
        t009 Read(Element(0), Float) f1 c0 r0
        t010 Float(Multiply) f0 f4 f2
        t011 Float(Add) f0 f1 f0
        t012 Write(Element(0), Float, false) c0 r0 f0
        t013 Int(Add) r0 r0 c7
        t014 If Less r0 c8 -> t006
        t015 Exit(Done)
    "#]]
    .assert_eq(&typed(body));
}

#[test]
fn exact_integers_stay_unboxed() {
    let script =
        "(define (f v) (do ((i 0 (+ i 1)) (s 0 (+ s (vector-ref v i)))) ((= i 6000) s))) (f (make-vector 6000 2))";
    expect![[r#"
        t000 Read(Value, Int) r1 c1
        t001 Read(Value, Int) r0 c2
        t002 Strips(0) r1 r2 r1 r0 c3 c0 c4
        v0 = stream 0
        v1 = UnboxInt v0
        carries [Line(1), Sum([1], true)]
        t003 Read(Element(0), Int) r0 c0 r1
        t004 Int(Add) r2 r2 r0
        t005 Int(Add) r1 r1 c3
        t006 Unless Equal r1 c4 -> t003
        t007 Exit(Done)
    "#]]
    .assert_eq(&typed_in(Language::Scheme, script));
}
