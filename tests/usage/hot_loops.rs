//! Hot loops run typed and in strips, at the usual thresholds, and leave in every way with just the reference's results.

use crate::command::Desk;

/// `xs` and `ys` hold fractions, `ns` whole numbers, and `m` is a table. `N` turns are enough to make a loop hot.
const DATA: &str = "
    var N = 6000; var xs = []; var ys = []; var ns = []; var m = [];
    class Holder { init() { this.xs = xs; this.total = 0.5; } }
    for (var i = 0; i < N; i += 1) { xs.push(i * 37 % 101 / 4); ys.push(i % 7 - 2.5); ns.push(i * 7 % 50); }
    m = [xs, ys, ns];
    var it = Holder(); var a = 0; var b = 0;
    fun twice(x) { return 2 * x; }";
const REPORT: &str = "
    fun digest(all) { var h = 0; for (var x in all) h = h * 0.999 + (type(x) == \"number\" and x == x ? x : 7); return h; }
    print [a, b, it.total, digest(xs), digest(ys), digest(ns), len(xs)];";

/// Runs a loop on both engines, checks that they agree, and gives what `--threaded` says of the loop.
fn run(prepare: &str, code: &str) -> String {
    let script =
        format!("{DATA} {prepare}\nfun subject() {{ {code} }}\ntry {{ subject(); }} catch (e) {{ print e; }}{REPORT}");
    let desk = Desk::new().with("loop.as", &script);
    let (expected, found) =
        (desk.run(&["run", "--engine", "reference", "loop.as"]), desk.run(&["run", "--threaded", "loop.as"]));
    assert!(expected.stdout.ends_with("]\n"), "{code}: {}", expected.stderr);
    assert_eq!(found.stdout, expected.stdout, "{code}");
    let listing = found.stderr;
    let subject = listing.split_once("== subject ==").unwrap().1.split("\n\n").next().unwrap();
    let head = subject.lines().rfind(|line| line.contains(" Loop ")).unwrap();
    head.rsplit_once("; ").unwrap().1.to_owned()
}

const UP: &str = "for (var i = 0; i < N; i += 1)";

#[test]
fn loops_as_people_write_them_run_in_strips() {
    for code in [
        "for (var x in xs) { a += x; if (x > b) b = x; }".into(),
        "var i = N - 1; while (i >= 0) { ys[i] = xs[i] - ys[i]; i -= 1; }".into(),
        "for (var k = 0; k < 3; k += 1) for (var i = 1; i < len(xs); i += 2) m[0][i] = m[1][i - 1] * k;".into(),
        "for (var k = 0; k < 300; k += 1) for (var i = 0; i < 30; i += 1) a += xs[k + i] * ys[i];".into(),
        format!("{UP} it.total += sqrt(twice(it.xs[i])) + sin(i);"),
        format!("{UP} if (ys[i] > 0) {{ a += 1; b -= log(ys[i]); }} else xs[i] = 0;"),
        format!("a = 99; {UP} if (xs[i] + ys[i] <= a) {{ a = xs[i] + ys[i]; b = i; }}"),
        format!("{UP} {{ a = min(a, ys[i]); b = max(xs[i], b); }}"),
        format!("{UP} {{ a += 0.1; xs[i] = a; ys[i] = b; b = ns[i]; }}"),
        format!("{UP} a += xs[ns[i]] + (i * 5 % 7 ^ i >> 2);"),
        format!("{UP} ys[3] += xs[i];"),
        "for (var k = 0; k < 70; k += 1) for (var i = 0; i < 100; i += 1) ys[i] = i > 1 ? xs[i - 2] : k;".into(),
    ] {
        assert_eq!(run("", &code), "typed, in strips", "{code}");
    }
}

#[test]
fn the_listing_says_why_a_loop_is_not_typed_or_not_in_strips() {
    let tangled = "typed, but not in strips because each turn needs what the one before has computed";
    assert_eq!(run("", &format!("{UP} a = a * 0.5 + xs[i];")), tangled);
    assert_eq!(run("", &format!("{UP} a = str(i);")), "not typed because line 8 has a call of str");
    assert_eq!(run("", "for (var i = 0; i < 9; i += 1) a += i;"), "not typed because it is not hot");
}

#[test]
fn text_that_is_not_ascii_is_indexed_in_typed_code() {
    let code = format!("{UP} if (text[i] == text[N - 1 - i]) a += 1; else b = text[i];");
    assert!(run("var text = \"aé語😀éé\".repeat(1000);", &code).starts_with("typed"));
}

#[test]
fn a_late_surprise_leaves_with_all_earlier_effects_and_no_later_ones() {
    let loops = [
        format!("{UP} {{ ys[i] = 1; a += xs[i] * 2; ns[i] = a; }}"),
        format!("{UP} {{ if (xs[i] < a) a = xs[i]; b = xs[i]; ys[i] = b; }}"),
        format!("{UP} {{ a += 1; b += ys[xs[i] * 4]; }}"),
    ];
    for surprise in ["nil", "\"3\"", "0 / 0", "-1 / 0", "-0", "[1]", "0.1"] {
        loops.iter().for_each(|code| drop(run(&format!("xs[5801] = {surprise};"), code)));
    }
    for code in [
        "for (var i = 0; i <= N; i += 1) { ys[i - 1 + (i == 0 ? 1 : 0)] = i; a += xs[i]; }".into(),
        format!("{UP} {{ xs[i] = 1; if (i * ys[i] > 20500) break; a = i; }}"),
        format!("{UP} {{ xs[i] = 1; if (i == 5999) throw a; a += i; }}"),
        format!("{UP} {{ a = (5800 - i) * 0; b = 1 / a; ys[i] = ns[a]; }}"),
        format!("a = 9007199254735000; {UP} {{ a += 1; b += a % 2; }}"),
        format!("{UP} {{ a += xs[len(xs) - 1]; xs.push(i); }}"),
    ] {
        run("", &code);
    }
}

#[test]
fn lists_that_overlap_are_seen_turn_by_turn() {
    for distance in [-9, -4, -1, 0, 1, 5] {
        let (up, down) = ("for (var i = 9; i < N - 9; i += 1)", "for (var i = N - 10; i >= 9; i -= 1)");
        run("ys = xs;", &format!("{up} {{ xs[i] = ys[i + {distance}] + 1; a += ys[i + {distance}]; }}"));
        run("", &format!("{down} if (xs[i + {distance}] > xs[i]) xs[i] = xs[i + {distance}] - 1;"));
    }
    run("", &format!("{UP} xs[i] += xs[5700];"));
    run("", &format!("{UP} xs[5700] += xs[i];"));
    run("", &format!("{UP} xs[i] = xs[N - 1 - i] + 1;"));
    run("", &format!("{UP} ns[i] = ns[ns[i] + 5600 > i ? 0 : ns[i] + 5600] + 1;"));
    run("xs[5700] = ys;", &format!("{UP} {{ a += xs[5700][i]; xs[i] = 1; }}"));
}
