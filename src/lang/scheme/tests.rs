//! What a script cannot test: sizes, the details of a diagnostic, pieces, and the shape of the tree.

use std::sync::Arc;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::libraries::exports;
use super::standard::{Meaning, Standard};
use crate::lang::{Context, Declarations, Language, MAX_CHAIN, parse};
use crate::library::scheme::syntax::{Dialect, Number, Numeral};
use crate::library::{Limits, Style, literal};
use crate::reference::Interpreter;
use crate::source::{Diagnostic, MAX_NESTING, Source};
use crate::tree::{Expr, Tree, Visibility};

fn expand(text: &str, piece: bool, declarations: &mut Declarations) -> Result<Tree, Vec<Diagnostic>> {
    let context = Context { path: None, imports: &Default::default(), piece, declarations };
    parse(Language::Scheme, &Arc::new(Source::new("test", text)), context)
}

fn tree(text: &str) -> Tree {
    expand(text, false, &mut Declarations::default()).unwrap()
}

fn refusal(text: &str) -> Diagnostic {
    expand(text, false, &mut Declarations::default()).unwrap_err().remove(0)
}

/// Runs pieces one after another, and gives the last one's value as it is written, or its error.
fn evaluate(pieces: &[&str]) -> String {
    evaluate_within(Limits::default(), pieces)
}

fn evaluate_within(limits: Limits, pieces: &[&str]) -> String {
    let (mut engine, mut declarations, mut shown) = (Interpreter::new(), Declarations::default(), String::new());
    engine.set_limits(limits);
    for piece in pieces {
        shown.clear();
        match engine.run(&Arc::new(expand(piece, true, &mut declarations).unwrap())) {
            Ok(value) => literal(&mut engine, &value, Style::Scheme, &mut shown).unwrap(),
            Err(failure) => shown.push_str(&failure.fault.message),
        }
    }
    shown
}

fn nest(open: &str, inside: &str, close: &str, depth: usize) -> String {
    format!("{}{inside}{}", open.repeat(depth), close.repeat(depth))
}

#[test]
fn nesting_works_up_to_the_limit() {
    let shapes =
        [("(- ", ")"), ("(begin ", ")"), ("(let f () ", ")"), ("(define (f) ", ")"), ("'", ""), ("`", ""), ("#(", ")")];
    for (open, close) in shapes {
        tree(&nest(open, "1", close, MAX_NESTING - 1));
        assert!(refusal(&nest(open, "1", close, MAX_NESTING + 1)).message.starts_with("Too much nesting"), "{open}");
    }
}

#[test]
fn a_long_form_is_not_nesting() {
    let forms = [
        ("(+ ", "1 ", ")", "10000"),
        ("(cond ", "(#f 1) ", "(else 2))", "2"),
        ("(case 0 ", "((1) 1) ", "(else 2))", "2"),
        ("(and ", "1 ", "2)", "2"),
        ("(let* ((x 0) ", "(x (+ x 1)) ", ") x)", "10000"),
        ("(length '(", "x ", "))", "10000"),
        ("(length `(", ",1 ,@'(2) ", "))", "20000"),
        ("(+ ", "#; 1 ", ")", "0"),
    ];
    for (open, link, close, expected) in forms {
        assert_eq!(evaluate(&[&format!("{open}{}{close}", link.repeat(10_000))]), expected, "{open}");
    }
    assert!(refusal(&format!("(+ {})", "1 ".repeat(MAX_CHAIN + 2))).message.starts_with("Too long a chain"));
}

#[test]
fn tail_calls_run_in_constant_space() {
    let calls = [
        "(f (- n 1))",
        "(apply f (list (- n 1)))",
        "((values apply) f (- n 1) '())",
        "(call-with-values (lambda () (- n 1)) f)",
        "(and #t (or #f (when #t (unless #f (f (- n 1))))))",
        "(cond ((- n 1) => f))",
        "(case 1 ((1) (let* () (letrec () (f (- n 1))))))",
        "(do () (#t (f (- n 1))))",
        "(let loop ((i 0)) (if (= i 0) (loop 1) (f (- n 1))))",
        "((case-lambda ((m) (f m))) (- n 1))",
    ];
    let recur = |call| {
        let text = format!("(define (f n) (if (= n 0) 'done {call})) (f 4000)");
        evaluate_within(Limits { max_stack: 32 << 10, ..Limits::default() }, &[&text])
    };
    for call in calls {
        assert_eq!(recur(call), "done", "{call}");
    }
    assert_eq!(recur("(list (f (- n 1)))"), "Stack overflow.");
}

#[test]
fn deep_data_are_compared_and_written_without_recursion() {
    let deep = "(define (deep) (do ((i 0 (+ i 1)) (x '() (list x))) ((= i 30000) x)))";
    assert_eq!(evaluate(&[deep, "(equal? (deep) (deep))"]), "#t");
    assert_eq!(evaluate(&[deep, "(deep)"]), nest("(", "()", ")", 30_000));
}

#[test]
fn pieces_share_their_definitions() {
    assert_eq!(evaluate(&["(define (car x) 'mine)", "(car '(1))"]), "mine");
    assert_eq!(evaluate(&["(set! map list)", "(map 1 2)"]), "(1 2)");
    assert_eq!(
        evaluate(&["(define (f n) (if (= n 0) 'old (f 0)))", "(define g f) (define (f n) 'new)", "(g 1)"]),
        "new"
    );
    assert_eq!(evaluate(&["(define-record-type t (make-t x) t? (x t-x))", "(t-x (make-t 1))"]), "1");
    assert_eq!(evaluate(&["(define p (delay 1))", "(force p)"]), "1");
    assert_eq!(evaluate(&["(define (f) \"a\")", "(string-set! (f) 0 #\\b)", "(f)"]), "\"a\"");
}

#[test]
fn unfinished_text_says_where_it_began() {
    for text in ["1\n(a\n(b)\n", "1\n\"a\nb", "1\n#| a\n#| b |#", "1\n'\n", "1\n#(\n"] {
        let error = refusal(text);
        assert!(error.unfinished, "{text}");
        assert_eq!(error.related.map(|(span, _)| span.line), Some(2), "{text}");
    }
    assert!(!refusal("(a]").unfinished);
}

#[test]
fn another_language_is_named() {
    assert!(refusal("var x = 1;\nprint x;").help.unwrap().contains("A#"));
    assert!(refusal("def f():\n    pass").help.unwrap().contains("Python"));
}

#[test]
fn a_misspelt_standard_name_gets_a_suggestion() {
    for (text, meant) in [("(dispaly 1)", "display"), ("(for-eahc car '())", "for-each"), ("(defnie x 1)", "define")] {
        let failure = Interpreter::new().run(&Arc::new(tree(text))).err().unwrap();
        assert_eq!(failure.fault.help, Some(format!("did you mean '{meant}'?")));
    }
}

#[test]
fn loops_make_no_closure_and_need_no_assignment() {
    let loops = tree("(let a ((i 0)) (define (b j) (if (< j 9) (b (+ j 1)) j)) (if (< i 9) (a (b i)) (do () (#t))))");
    assert_eq!(loops.functions.len(), 1);
    let ordered = tree("(lambda (n) (define (a) (b (b n))) (define (b x) (+ c (b x))) (define c 1) (list (a) (a)))");
    assert!(!ordered.nodes.iter().any(|node| matches!(node.expr, Expr::SetLocal(..))));
}

#[test]
fn only_procedures_that_capture_nothing_are_made_once() {
    let is_made_once = |body| evaluate(&[&format!("(define (make n) {body} a) (eq? (make 1) (make 2))")]);
    assert_eq!(is_made_once("(define (a x) (b (b x))) (define (b x) (a (lambda () x)))"), "#t");
    assert_eq!(is_made_once("(define (a x) (b (b x))) (define (b x) (a (lambda () n)))"), "#f");
}

#[test]
fn the_prelude_is_expanded_on_demand_and_mentions_only_what_exists() {
    assert_eq!(tree("").functions.len(), 1);
    assert_eq!(tree("(map car '())").functions.len(), 2);
    assert_eq!(tree("(define (f) (filter)) (define n 1) (define (filter) n)").functions.len(), 3);
    let procedures = Standard::names().filter(|name| {
        Standard::find(name, Dialect::R7rs).is_some_and(|it| matches!(it.meaning, Meaning::Procedure(_)))
    });
    let all = tree(&procedures.map(|name| format!("(list {name} ({name} 1 2) ({name} 1 2 3))")).collect::<String>());
    let unknown =
        all.globals.iter().filter(|global| global.visibility == Visibility::Shared && global.initial.is_none());
    assert_eq!(Vec::from_iter(unknown.map(|global| &all.texts[global.name])), ["values for eval"]);
}

#[test]
fn the_libraries_export_only_what_exists() {
    for library in include_str!("libraries.txt").lines().filter(|line| line.starts_with('(')) {
        for name in exports(library).unwrap() {
            assert!(Standard::find(name, Dialect::R7rs).is_some() || "... => _ else".contains(name), "{name}");
        }
    }
    assert_eq!(exports("(scheme base)").unwrap().len(), 238);
}

#[test]
fn only_a_program_that_can_come_back_boxes_its_variables() {
    let function = "(define (f g) (let ((kept 0)) (g) (set! kept 1) (let ((local 0)) (set! local kept) local)))";
    assert_eq!(tree(function).boxed.len(), 0);
    assert_eq!(tree(&format!("{function} call/cc")).boxed.len(), 1);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn a_written_double_reads_back(bits: u64) {
        let number = f64::from_bits(bits);
        let read = Numeral::parse(&Number::Float(number).to_string(), 10).and_then(|it| it.small(Dialect::Scheme));
        let Some(Number::Float(read)) = read else { panic!("{number} was not read as a double") };
        prop_assert!(read.to_bits() == bits || number.is_nan() && read.is_nan());
    }
}

#[test]
fn a_text_with_a_macro_is_freed_with_its_tree() {
    let tree = tree("(define-syntax one (syntax-rules () ((_) 1))) (one)");
    let source = std::sync::Arc::downgrade(&tree.modules[0].source);
    drop(tree);
    assert_eq!(source.strong_count(), 0);
}
