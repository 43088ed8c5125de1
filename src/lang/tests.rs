//! What a script cannot test: sizes, the details of a diagnostic, pieces, and the shape of the tree.

use std::fs;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::Language::{ASharp, Cvm, Decaf, Lox, Quartz};
use super::*;
use crate::source::MAX_NESTING;
use crate::tree::{Const, Expr, UnaryOp};

type Outcome = Result<Tree, Vec<Diagnostic>>;

const C_LIKE: [Language; 5] = [ASharp, Lox, Cvm, Decaf, Quartz];

fn parse_text(language: Language, text: &str, piece: bool, declarations: &mut Declarations) -> Outcome {
    let context = Context { path: None, imports: &Default::default(), piece, declarations };
    parse(language, &Arc::new(Source::new("test", text)), context)
}

fn program(language: Language, text: &str) -> Outcome {
    parse_text(language, text, false, &mut Declarations::default())
}

fn piece(language: Language, text: &str) -> Outcome {
    parse_text(language, text, true, &mut Declarations::default())
}

fn errors(outcome: Outcome) -> Vec<Diagnostic> {
    outcome.err().unwrap_or_default()
}

fn messages(outcome: Outcome) -> Vec<String> {
    errors(outcome).into_iter().map(|error| error.message).collect()
}

fn help(language: Language, text: &str) -> String {
    errors(program(language, text)).remove(0).help.unwrap_or_default()
}

fn nest(open: &str, inside: &str, close: &str, depth: usize) -> String {
    format!("{}{inside}{}", open.repeat(depth), close.repeat(depth))
}

#[test]
fn nesting_works_up_to_the_limit_and_is_refused_once_beyond_it() {
    let shapes: [(&[Language], _, _, _); 8] = [
        (&C_LIKE, "1 + (", "1", ")"),
        (&C_LIKE, "- ", "1", ""),
        (&C_LIKE, "{", "", "}"),
        (&C_LIKE, "if (true) {", "", "}"),
        (&C_LIKE, "while (false) ", "1;", ""),
        (&[ASharp, Quartz], "[", "", "]"),
        (&[ASharp, Lox], "fun f() {", "", "}"),
        (&[ASharp], "true ? ", "1", " : 2"),
    ];
    for (languages, open, inside, close) in shapes {
        for &language in languages {
            assert_eq!(messages(piece(language, &nest(open, inside, close, MAX_NESTING))), [""; 0], "{open}");
            let refused = messages(piece(language, &nest(open, inside, close, 2 * MAX_NESTING)));
            assert_eq!(refused, [format!("Too much nesting: the limit is {MAX_NESTING} levels.")], "{open}");
        }
    }
}

#[test]
fn a_chain_is_not_nesting() {
    let chains: [(&[Language], _, _); 6] = [
        (&C_LIKE, "1 + ", "1"),
        (&C_LIKE, "if (true) {} else ", "{}"),
        (&[ASharp, Cvm], "a = ", "1"),
        (&[ASharp, Cvm], "a or ", "b"),
        (&[ASharp], "a ? b : ", "c"),
        (&[ASharp, Lox], "a().", "b"),
    ];
    for (languages, link, last) in chains {
        for &language in languages {
            assert_eq!(messages(piece(language, &nest(link, last, "", 2 * MAX_NESTING))), [""; 0], "{link}");
        }
    }
}

#[test]
fn chains_within_chains_count_together() {
    let half = "()".repeat(MAX_CHAIN / 2);
    let refused = messages(program(Cvm, &format!("(f{half}){half}()")));
    assert!(matches!(&refused[..], [only] if only.starts_with("Too long a chain")), "{refused:?}");
}

#[test]
fn errors_stop_at_the_cap() {
    for language in C_LIKE {
        let found = messages(piece(language, &"1 + ;\n".repeat(10 * MAX_ERRORS)));
        assert_eq!(found.len(), MAX_ERRORS + 1);
        assert!(found[MAX_ERRORS].starts_with("Too many errors"));
    }
}

#[test]
fn the_limit_on_arguments_is_255() {
    let call = |count| format!("f({});", vec!["0"; count].join(", "));
    assert!(program(ASharp, &call(255)).is_ok());
    assert_eq!(messages(program(Lox, &call(300))), ["Can't have more than 255 arguments."]);
}

#[test]
fn an_unclosed_bracket_or_string_is_shown_where_it_began() {
    let began = |language, text| errors(program(language, text)).remove(0).related.map(|(span, _)| span.line);
    assert_eq!(began(ASharp, "\nfun f() {\n  if (a) {\n  }\n"), Some(2));
    assert_eq!(began(Cvm, "print(1,\n(2),\n3\nlet x = 1"), Some(1));
    assert_eq!(began(Quartz, "\n\nvar a = [1,\n2;"), Some(3));
    assert_eq!(began(ASharp, "\nprint \"a;\nprint \"b\";"), Some(2));
    assert_eq!(began(Lox, "\nprint \"a\nb\nc"), Some(2));
}

#[test]
fn advice_names_what_was_probably_meant() {
    for (language, text, expected) in [
        (ASharp, "print “hi”;", "curly quote"),
        (Cvm, "print(‘hi’)", "curly quote"),
        (ASharp, "print 1 – 2;", "dash"),
        (ASharp, "print 'hi';", "double quotes"),
        (ASharp, "if (a && b) {}", "'and'"),
        (Quartz, "if (true or false) {}", "'||'"),
        (Cvm, "if (!a) {}", "'not'"),
        (ASharp, "i++;", "x = x + 1"),
        (ASharp, "function f() {}", "'fun'"),
        (ASharp, "pritn 1;", "'print'"),
        (ASharp, "fun f() {\n  if (a) {\n    g();\n}\nf();", "on line 2"),
        (Cvm, "// note", "'#'"),
        (Decaf, "fn main() { let total = 1; return totl; }", "'total'"),
        (Quartz, "main() { return squre(2); } square(x) { return x * x; }", "'square'"),
        (Lox, "print [1, 2];", "A# syntax"),
        (Lox, "var a = 1; a += 1;\nprint (;", "A# syntax"),
        (Lox, "import \"absent.as\" as absent;", "A# syntax"),
        (ASharp, "print 2 ** 3;", "no '**'"),
        (Cvm, "print(.5)", "0.5"),
        (Decaf, "fn main() { return 5 % 2; }", "Decaf has no '%'"),
        (ASharp, "let x = 1\nprint(x)", "--lang cvm"),
        (ASharp, "fn main() { print 1; return 0; }", "--lang decaf"),
        (Lox, "main() { return 1; }", "--lang quartz"),
        (Cvm, "var x = 1;\nprint x;", "--lang asharp"),
        (ASharp, "def f(x):\n    return x", "Python"),
    ] {
        let given = help(language, text);
        assert!(given.contains(expected), "{text}: {given}");
    }
    assert_eq!(help(Lox, "print (;"), "");
    assert_eq!(help(Decaf, "fn main() { if (1) return 1; }"), "");
    assert_eq!(help(ASharp, "var x = 1\nvar y = 2"), "");
}

#[test]
fn a_first_line_for_the_shell_and_unusual_spaces_are_skipped() {
    for language in C_LIKE {
        assert!(piece(language, "#!/usr/bin/env weft\n1\u{a0}+\u{202f}2\u{200b};").is_ok());
    }
}

#[test]
fn only_text_that_more_could_mend_is_unfinished() {
    let unfinished =
        |language, text| errors(piece(language, text)).iter().map(|error| error.unfinished).collect::<Vec<_>>();
    for language in C_LIKE {
        for text in ["1 +", "{ { (1", "if (true)", "\"open"] {
            assert_eq!(unfinished(language, text), [true], "{language}: {text}");
        }
        assert_eq!(unfinished(language, "1 + )"), [false]);
    }
    assert_eq!(unfinished(ASharp, "try {}"), [true]);
    assert_eq!(unfinished(Cvm, "/* open"), [true]);
    assert_eq!(unfinished(Quartz, "f(n) { return f(n);"), [true]);
}

/// The expression whose value the top-level code gives.
fn result(outcome: Outcome) -> Expr {
    let tree = outcome.unwrap();
    let Expr::Block(items) = &tree[tree.functions[tree.modules[0].body.index()].body].expr else { panic!("no block") };
    tree[*items.last().unwrap()].expr.clone()
}

#[test]
fn a_piece_gives_its_final_expression() {
    for language in C_LIKE {
        assert!(matches!(result(piece(language, "1; 2 * 3")), Expr::Binary(..)));
        assert!(matches!(result(piece(language, "2 * 3;")), Expr::Binary(..)));
        assert!(matches!(result(piece(language, "1; if (true) 2;")), Expr::Const(Const::Nil)));
    }
    assert!(matches!(result(piece(ASharp, "{\"a\": 1}")), Expr::Map(_)));
    assert!(matches!(result(program(ASharp, "2 * 3;")), Expr::Const(Const::Nil)));
}

#[test]
fn pieces_remember_what_accepted_ones_declared() {
    let mut declarations = Declarations::default();
    declarations.insert("host".to_owned(), Declared::Variable);
    let mut next = |text| messages(parse_text(Decaf, text, true, &mut declarations)).concat();
    assert_eq!(next("let a = 1; fn f(x) { return host(x, a); }"), "");
    assert_eq!(next("a = 2"), "Can't assign to 'a', which is a 'let'.");
    assert_eq!(next("f()"), "Expected 1 arguments but got 0.");
    assert_eq!(next("var b = ;"), "Expect expression.");
    assert_eq!(next("b"), "Undeclared variable 'b'.");
    assert_eq!(next("var a = 2; a = f(a)"), "");
    assert_eq!(messages(program(Decaf, "var a = 1;")), ["There is no 'main' function."]);
}

#[test]
fn conditions_and_steps_are_left_bare_for_the_vm_to_fuse() {
    for (language, text) in [
        (Cvm, "for (let i = 0; i < 9 and not (i == 5 or i > 7); i++) { n-- }"),
        (Decaf, "while (1 != 2) {}"),
        (Quartz, "while (1 < 2 && !(3 == 4 || false)) {}"),
    ] {
        let tree = piece(language, text).unwrap();
        let is_conversion =
            |expr: &Expr| matches!(expr, Expr::Unary(UnaryOp::NonZero | UnaryOp::Boolean, _) | Expr::If(..));
        assert!(!tree.nodes.iter().any(|node| is_conversion(&node.expr)), "{text}");
        assert_eq!(tree.texts.find("%held"), None);
    }
}

#[test]
fn an_import_cycle_is_shown_in_the_file_that_closes_it() {
    let folder = tempfile::tempdir().unwrap();
    for (name, next) in [("main", "a"), ("a", "b"), ("b", "a")] {
        fs::write(folder.path().join(format!("{name}.as")), format!("import \"{next}.as\" as next;")).unwrap();
    }
    let path = folder.path().join("main.as");
    let source = Arc::new(Source::read(&path).unwrap());
    let context = Context {
        path: Some(&path),
        imports: &super::ImportAccess::Anything,
        piece: false,
        declarations: &mut Default::default(),
    };
    let error = errors(parse(ASharp, &source, context)).remove(0);
    let within = format!("{}{}", folder.path().display(), std::path::MAIN_SEPARATOR);
    assert_eq!(error.message.replace(&within, ""), "Import cycle: a.as -> b.as -> a.as.");
    assert!(error.source.name.ends_with("b.as"));
    assert_eq!(messages(program(ASharp, &source.text)), ["Importing is not allowed."]);
}

const SCRAPS: &str = "( ) { } [ ] ( ) { } , . ; ; : ? + - = += ++ < == ! && a a f main 1 2.5 \"s\" \" ' \\ /* # é \n \
    and or not class else fn for fun if let print return super this var while break throw try catch in import as init";

proptest! {
    #![proptest_config(ProptestConfig { cases: 500, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn any_jumble_of_tokens_gives_a_tree_or_well_placed_errors(
        scraps in prop::collection::vec(prop::sample::select(SCRAPS.split(' ').collect::<Vec<_>>()), 0..24),
    ) {
        let text = scraps.join(" ");
        for error in C_LIKE.into_iter().flat_map(|language| errors(piece(language, &text))) {
            prop_assert!(text.get(error.span.start as usize..error.span.end as usize).is_some() && error.span.line > 0);
        }
    }
}
