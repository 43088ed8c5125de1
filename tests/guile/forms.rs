//! The templates of generated programs. Each has these between braces:
//!
//! | Hole | Meaning |
//! |---|---|
//! | `int`, `!int` | A phrase of that sort. Only with `!`, where the order is defined, may it assign to what is around it. |
//! | `some 3 sort` | Up to three of them. |
//! | `A`, `shadow A` | A new name; makes it, perhaps, that of a variable in scope. |
//! | `let A sort` | Brings `A` into scope. A procedure costs as much as the scope that has just closed. |
//! | `get sort`, `set sort` | A variable in scope; one that may be assigned, or called for its effect. |
//! | `uses` | Statements that show most of what the innermost scope has defined. |
//! | `[`, `]` | Open and close a scope, which also ends a `pure` or a `times`. |
//! | `pure`, `times 4` | What follows assigns to nothing older; it runs up to four times. |
//! | `below 9`, `one a b` | A number; one of the words. |

pub const TOP_LEVEL: &str = "{[}{!definition}\n{some 2 !definition}\n(show {!int})\n{some 1 !statement}\n{some 1 !definition}\n{uses}\n(show {!any}){]}";

/// The rules of each sort. Those before a `-` do not lead to others of their kind.
pub const RULES: &[(&str, &[&str])] = &[
    ("int", INTEGERS),
    ("list", LISTS),
    ("test", TESTS),
    ("statement", STATEMENTS),
    ("definition", DEFINITIONS),
    (
        "body",
        &[
            "{!int}",
            "-",
            "{!int}",
            "{!statement} {!int}",
            "{[}{!definition} {some 2 !definition}{some 2 !statement}{uses}{!int}{]}",
        ],
    ),
    ("sequence", &["{!int}", "-", "{!int}", "{!statement} {some 1 !statement}{!int}"]),
    ("maybe", &["#f", "{int}", "-", "(and {some 2 !test}{!int})", "(or {!maybe} {!maybe})", "(if {!test} {!int} #f)"]),
    ("any", &["{!list}", "-", "{!list}", "{!test}", "{!maybe}", "`({some 4 element})", "`#({some 4 element})"]),
    ("element", ELEMENTS),
    (
        "meddler",
        &["{!int}", "{get int}", "(begin (set! {set int} {below 100}) {get int})", "({set effect} {below 10})"],
    ),
    ("clause", &["({!test} {!sequence})", "({!maybe})", "({!maybe} => {procedure})"]),
    ("procedure", &["abs", "{get pure}", "-", "{get pure}", "{shadow A}(lambda ({A}) {[}{pure}{let A int}{!body}{]})"]),
];

const INTEGERS: &[&str] = &[
    "{below 10}",
    "{one -1 255 256 65536 -2147483649 140737488355328}",
    "{get int}",
    "{get int}",
    "{get int}",
    "{get count}",
    "(mix {get int} {get int})",
    "(tick! {below 1000} {get int})",
    "(tick! {below 1000} {below 10})",
    "-",
    "(mix {int} {int})",
    "(modulo ({one + - min max} {int} {some 3 int}) 1009)",
    "(digest {!list})",
    "({get pure} {int})",
    "(mix ({get pure} {int}) ({get pure} {int}))",
    "({set effect} {int})",
    "(apply {procedure} (list {int}))",
    "(begin {!sequence})",
    "(#|in-order|#mix {!meddler} {!meddler})",
    "(modulo (#|in-order|#{one + - max} {get int} {!meddler} {some 2 !meddler}) 1009)",
    // Choices.
    "(if {!test} {!int} {!int})",
    "(or {some 3 !maybe}{!int})",
    "(cond {some 3 !clause}(else {!sequence}))",
    "(case (modulo {!int} 6) ((0 3) {!sequence}) ((1 a #\\b) {!int}) ((4 2.0) => {procedure}) (else {!sequence}))",
    "(case (vector-ref '#(a b #\\a 1 1.0 #t ()) (modulo {int} 7)) ((b #t) {!int}) ((1) {!int}) ((#\\a ()) 3) (else 4))",
    "(case {!int} ((1 2 3) {!int}) (else => {procedure}))",
    // Bindings.
    "(let () {!body})",
    "{shadow A}{shadow B}(let (({A} {int}) ({B} {int})) {[}{let A int}{let B int}{!body}{]})",
    "{shadow A}(let (({A} {!list})) {[}{let A list}{!body}{]})",
    "{shadow A}{[}(let* (({A} {!int}) {let A int}({B} {!int}) {let B int}({A} {!int})) {!body}){]}",
    "{[}(letrec* (({A} {!int}) {let A int}({F} (lambda ({X}) (mix {X} {B}))) ({B} {!int})) {let B int}{let F effect}{!body}){]}",
    "{shadow A}(let-values ((({A} {B}) (values {int} {int})) (({C} . {R}) (values {int} {some 2 int}))) \
     {[}{let A int}{let B int}{let C int}{let R list}{!body}{]})",
    "{[}(let*-values ((({A} {B}) (floor/ {int} 7)) {let A int}{let B int}({R} (values {some 2 int}))) {let R list}{!body}){]}",
    "{shadow A}((lambda ({A} . {R}) {[}{let A int}{let R list}{!body}{]}) {int} {some 3 int})",
    "(call-with-values (lambda () (values {int} {int})) (lambda ({A} {B}) {[}{let A int}{let B int}{!body}{]}))",
    "((case-lambda (() {int}) (({A}) {A}) (({A} {B} . {R}) {[}{let A int}{let B int}{let R list}{!body}{]})) {some 4 int})",
    "(let (({A} {int}) ({B} {int})) (let (({one car + list if when else not} mix) (max -)) (max {A} {B})))",
    "(let (({P} (delay {[}{pure}{!int}{]}))) (if {test} (mix (force {P}) (force {P})) (force (make-promise {int}))))",
    "(let (({P} (delay-force (delay {int})))) (if (and (promise? {P}) (not (promise? {int}))) (force {P}) 0))",
    "(dynamic-wind (lambda () {!statement}) (lambda () {!body}) (lambda () {!statement}))",
    // Loops. Their variables swap, stay as they are, are assigned, and are captured.
    "(let {L} (({I} {below 4}) ({A} {int}) ({B} {int})) {[}{times 4}{let I count}{let A int}{let B int}\
     (if (<= {I} 0) (mix {A} {B}) (begin {some 1 !statement}({L} (- {I} 1) {int} {int}))){]})",
    "(let {L} (({A} {int}) ({I} 0) ({B} {int}) ({C} {int})) {[}{times 4}{let I count}{let A int}{let B int}{let C int}\
     (cond ((> {I} 2) {!int}) ({!test} ({L} {B} (+ {I} 1) {A} {C})) (else ({L} (+ {A} 1) (+ {I} 1) {C} {int}))){]})",
    "(let {L} (({I} {below 4})) {[}{pure}{times 4}{let I count}(if (zero? {I}) {int} (mix {int} ({L} (- {I} 1)))){]})",
    "(let {L} (({R} {list}) ({A} {int})) {[}{times 8}{let A int}\
     (or (and (pair? {R}) {!test} ({L} (cdr {R}) (mix (car {R}) {int}))) {A}){]})",
    "(let {L} (({I} 0) ({A} {int})) {[}{times 6}{let I count}{let A int}(if (= {I} 2) {A} (let {M} (({J} 0) ({B} {A})) \
     {let J count}{let B int}(if (> {J} {I}) ({L} (+ {I} 1) {B}) ({M} (+ {J} 1) {int})))){]})",
    "{shadow A}(do (({I} 0 (+ {I} 1)) ({A} {int} {[}{times 4}{let I count}{let A int}{int}{]}) ({B} {int})) \
     {[}{times 4}{let I count}{let A int}{let B int}((= {I} {below 4}) {!sequence}) {some 2 !statement}{]})",
    "(let {L} (({R} (list {int} 1 2 3)) ({A} 0)) (if (null? {R}) {A} \
     (let (({B} (mix {A} (car {R})))) (when (and {test} (pair? (cdr {R}))) (set-cdr! {R} (cddr {R}))) ({L} (cdr {R}) {B}))))",
    "(let {L} (({I} 0) ({A} {int}) ({B} {int}) ({C} {int})) {[}{times 3}{let I count}{let A int}{let B int}{let C int}\
     (if (= {I} 3) (digest (list {A} {B} {C})) (#|in-order|#{L} (+ {I} 1) (+ {A} 1) {!meddler} {!meddler})){]})",
    "(let {L} (({A} {int}) ({B} {int}) ({I} 0)) {[}{pure}{times 3}{let I count}{let B int}{let A int}\
     (if (= {I} 3) (mix {A} {B}) (#|in-order|#{L} (- {A} 2) {!meddler} (+ {I} 1))){]})",
    "(let {L} (({R} (list {int} 1 2 3)) ({A} 0)) (if (null? {R}) {A} \
     (#|in-order|#{L} (cdr {R}) (begin (if {test} (set-cdr! {R} '())) (mix {A} (car {R}))))))",
    "(letrec (({E} (lambda ({I} {A}) {[}{times 3}{let A int}(if (= {I} 0) {!int} ({O} (- {I} 1) {int})){]})) \
     ({O} (lambda ({I} {A}) {[}{times 3}{let A int}(if (= {I} 0) {!int} ({E} (- {I} 1) {int})){]}))) ({E} {below 5} {int}))",
];

/// No list has more than eight elements, but for a `rest` that was given more.
const LISTS: &[&str] = &[
    "'()",
    "'(3 1 2)",
    "{get list}",
    "(list {int} {int})",
    "-",
    "(list {some 8 int})",
    "`(1 ,{int} ,@(list {some 2 int}) 2 . ,(list {some 2 int}))",
    "`(,@(list {some 3 int}) ,@(list {some 3 int}))",
    "(vector->list `#(,{int} ,@(list {some 3 int}) 4))",
    "(reverse {!list})",
    "(if {!test} {!list} {!list})",
    "(map {[}{times 8}{procedure}{]} {list})",
    "(map mix {list} {list})",
    "(do (({I} 0 (+ {I} 1)) ({R} '() (cons {[}{times 4}{let I count}{int}{]} {R}))) ((= {I} {below 5}) {R}))",
    "(do (({I} 0 (+ {I} 1)) ({A} {int} {A}) ({R} '() (cons (lambda () (mix {I} {A})) {R}))) \
     ((= {I} 3) (map (lambda ({F}) ({F})) {R})) {[}{times 3}{let I count}{let A int}{some 2 !statement}{]})",
    "(let {L} (({I} {below 4}) ({A} {int}) ({R} '())) (if (= {I} 0) (map (lambda ({F}) ({F}) ({F})) {R}) \
     ({L} (- {I} 1) {A} (cons (lambda () (set! {A} (mix {A} {I})) {A}) {R}))))",
];

const TESTS: &[&str] = &[
    "{one #t #f}",
    "({one odd? even?} {int})",
    "({one < <= = > >= eqv? equal?} {int} {int})",
    "-",
    "({one odd? even? zero? positive?} {!int})",
    "({one < <= = > >=} {get int} {below 10} {get int})",
    "({one null? pair?} {!list})",
    "(not {!test})",
    "(not {!maybe})",
    "({one and or} {some 4 !test})",
    "(if {!test} {!test} {!test})",
    "(pair? ({one memv member} {int} {list}))",
];

const STATEMENTS: &[&str] = &[
    "(tick! {below 1000} 0)",
    "(set! {set int} {!int})",
    "(set! {set int} (mix {get int} 1))",
    "-",
    "(set! {set int} {!int})",
    "(set! {set list} {!list})",
    "({set effect} {int})",
    "({one when unless} {!test} {!statement} {some 2 !statement})",
    "(if {!test} {!statement})",
    "(cond {!clause} {some 2 !clause})",
    "(case (modulo {!int} 3) ((0) {!statement}) ((1) {!statement}))",
    "({one and or} {!test} {!statement})",
    "(do (({I} 0 (+ {I} 1))) ((= {I} {below 4})) {[}{times 3}{let I count}{!statement}{]})",
    "(for-each (lambda ({A}) {[}{times 8}{let A int}{!statement}{]}) {list})",
    "{!int}",
];

const DEFINITIONS: &[&str] = &[
    "(define {A} {!int}){let A int}",
    "-",
    "(define {A} {!int}){let A int}",
    "(define {A} {!list}){let A list}",
    "{shadow X}(define ({F} {X}) {[}{pure}{let X int}{!body}{]}){let F pure}",
    "(define {F} (lambda ({X} . {R}) {[}{pure}{let X int}{let R list}{!body}{]})){let F pure}",
    "(define ({F} {X}) {[}{let X int}{!statement} {!int}{]}){let F effect}",
    "(define {F} (let (({N} {int})) (lambda ({X}) (set! {N} (mix {N} {X})) {N}))){let F effect}",
    // Procedures that mention what is defined after them.
    "(define ({F} {X}) (mix ({G} {X}) {A})) (define {A} {!int}){let A int} \
     (define ({G} {X}) {[}{pure}{let X int}{!body}{]}){let F pure}",
    "(define ({F} {X}) ({G} (modulo {X} 4) {X})) {[}{pure}{times 3}\
     (define ({G} {I} {A}) {[}{let A int}(if (= {I} 0) {A} ({H} (- {I} 1) {int})){]}) \
     (define ({H} {I} {A}) {[}{let A int}(if {test} (mix 1 ({G} {I} {A})) ({G} {I} {int})){]}){]}{let F pure}",
    "(define ({F} {X}) ({G} 3 {X})) \
     (define ({G} {I} {A}) {[}{times 4}{let A int}{!statement} (if (= {I} 0) {A} ({G} (- {I} 1) {int})){]}){let F effect}",
    "(define ({F} {X}) {X}) (define {A} (begin (if {!test} (set! {F} -)) ({F} {int}))){let A int}{let F pure}",
    "(define-values ({A} {B} . {R}) (values {int} {int} {some 2 int})){let A int}{let B int}{let R list}",
    "(begin {!definition} {!definition})",
    "(define-record-type {T} ({Make} {Y} {X}) {Is} ({X} {GetX} {SetX}) ({Z} {GetZ} {SetZ}) ({Y} {GetY})) \
     (define {R} ({Make} {int} {int})) \
     (define ({F} {N}) ({SetZ} {R} ({GetX} {R})) ({SetX} {R} (mix {N} ({GetY} {R}))) \
     (if (or ({Is} {N}) ({Is} (vector {N} 1 2 3)) (not ({Is} {R}))) 0 (mix ({GetZ} {R}) (apply {GetX} (list {R}))))){let F effect}",
];

/// The parts of a quasiquotation.
const ELEMENTS: &[&str] = &[
    "{one a 1 #t \"s\" #\\c 1.5 () #()}",
    ",{int}",
    ",@{list}",
    "-",
    ",{any}",
    ",@{list}",
    "({some 3 element})",
    "#({some 3 element})",
    "(a {some 2 element}. ,{int})",
    "(a {some 2 element}. b)",
];
