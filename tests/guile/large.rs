//! Programs that have one form with very many parts.

use crate::generator::Generator;

/// A form: its template, in which `<<`…`>>` is repeated. There `%` is the number of the repeat, `^` that of the one
/// before, which for the first is 0, and `~` that of any. `$` is the number of repeats.
const FORMS: &[&str] = &[
    "(define (f x) (cond <<((= x ~) {int}) >>(else 0))) (show (map f '(0 1 ~ ~ ~ $)))",
    "(define (f x) (case x <<((% s% -%) {int}) >>(else => list))) (show (map f '(0 1 ~ -~ s~ s$ $)))",
    "(define (f x) (case x ((<<% >>) 1) (else 0))) (show (map f '(0 1 ~ $)))",
    "(define (f x) (list (and <<(< (tick! % %) x) >>) (or <<(and (= x %) (tick! % %)) >>))) (show (map f '(0 ~ $ 9999)))",
    "(show (let (<<({A%} {int}) >>) <<{let A% int}>>(when #t <<{!statement} >>) (digest (list <<{A%} >>))))",
    "(show (let* (({A0} 1) <<({A%} (mix {A^} {!int})) {let A% int}>>) (lambda () {A~}) (mix {A$} {A~})))",
    "(show (letrec (({F0} -) <<({F%} (lambda (x) (if (< x 1) % (mix ({F~} (- x 1)) ({F^} 0))))) >>) ({F$} 9)))",
    "(define (f x) (define ({F0} y) (+ x y)) <<(define ({F%} y) (mix {A%} ({F^} y))) (define {A%} {int}) >>({F$} 1)) (show (f 2))",
    "(define (f) {[}<<{!definition} >>{uses}{!int}{]}) (show (f))",
    "(show (let loop ((i 0) ({A0} 1) <<({A%} %) >>) (if (= i 3) (digest (list <<{A%} >>)) (loop (+ i 1) {A$} <<{A~} >>))))",
    "(show (do ((i 0 (+ i 1)) ({A0} 1) <<({A%} % (+ {A~} 1)) >>) ((= i 3) (digest (list <<{A%} >>)))))",
    "(show (let loop ((a 1) (b 2) (c 3) (i 0)) (if (= i 3) (list a b c) \
     (loop (mix b c) (modulo (+ a <<% >>) 1009) (modulo (+ <<% >>b) 1009) (+ i 1)))))",
    "(define (f <<{A%} >>. rest) (digest (append rest (list <<{A%} >>)))) (show (list (f <<{int} >>) (apply f <<% >>'(1 2))))",
    "(show (let-values (((<<{A%} >>) (values <<{int} >>))) (digest (list <<{A%} >>))))",
    "(show (list (+ <<{below 100} >>) (- <<(tick! 1 %) >>) (<= <<% >>~) (string-append <<\"%\" >>) (append <<'(%) >>)))",
    "(show `(<<{element} >>. end)) (show `#(<<{element} >>))",
    "(show (cadr (cadr `(a `(b <<,(c % ,{int}) ,,{int} >>)))))",
    "(show <<(let (({A%} {int})) {let A% int}(if (= {A%} 7) (tick! % 0)) >>{!int}<<)>>)",
    "(define-record-type {T} ({Make} <<{A%} >>) {Is} <<({A%} {Get%} {Set%}) >>) (define r ({Make} <<{int} >>)) \
     ({Set~} r 5) ({Set$} r 6) (show (digest (list <<({Get%} r) >>)))",
    "(define-record-type {T} ({Make} {A$} {A0}) {Is} ({A0} {Get0}) <<({A%} {Get%} {Set%}) >>) (define r ({Make} 1 2)) \
     (show (list ({Get0} r) ({Get$} r))) <<({Set%} r %) >>(show (digest (list ({Get0} r) <<({Get%} r) >>)))",
    "(show '(<<% >>. end)) (show (map vector-length '(#(<<% >>) #()))) (show (apply list <<% >>'(0)))",
    "(define f (case-lambda ((<<{A%} >>) {A$}) ((a <<{A%} >>) a) (rest (length rest)))) (show (list (f <<% >>) (f 7 <<% >>) (f)))",
];

/// Each form at sizes on both sides of those where a front end may change its method.
pub fn programs(generator: &mut Generator) -> Vec<String> {
    let random = generator.random;
    let mut programs = Vec::new();
    for sizes in [2..5, 7..11, 15..19, 30..35, 63..68, 256..300] {
        for form in FORMS {
            let size = random.within(sizes.clone());
            let repeat = |(index, piece): (usize, &str)| match index % 2 {
                0 => piece.to_owned(),
                _ => (1..=size)
                    .map(|at| piece.replace('%', &at.to_string()).replace('^', &(at - 1).to_string()))
                    .collect(),
            };
            let repeated: String = form.replace(">>", "<<").split("<<").enumerate().map(repeat).collect();
            let number = |character| match character {
                '$' => size.to_string(),
                '~' => random.within(1..size + 1).to_string(),
                other => String::from(other),
            };
            programs.push(generator.fill(&repeated.chars().map(number).collect::<String>(), 1));
        }
    }
    programs
}
