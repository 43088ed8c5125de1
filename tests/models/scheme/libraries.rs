//! Scheme's bytevectors and their ports, SRFI 1's lists and SRFI 69's hash tables, against vectors and maps.

use std::collections::{BTreeMap, BTreeSet};

use super::lists::check_list;
use super::{boolean, list, or_false, spaced};
use crate::data::many;
use crate::random::Random;
use crate::script::Script;

pub const BYTEVECTORS: &str = "bytevector make-bytevector bytevector-length bytevector-u8-ref bytevector-u8-set! \
    bytevector-copy bytevector-copy! bytevector-append utf8->string string->utf8 open-input-bytevector \
    open-output-bytevector get-output-bytevector read-u8 peek-u8 read-bytevector read-bytevector! write-u8 \
    write-bytevector open-input-string open-output-string get-output-string";

fn bytevector(bytes: &[u8]) -> String {
    format!("#u8{}", list(bytes))
}

pub fn bytevectors(script: &mut Script, random: &Random) {
    for size in random.sizes(5000) {
        let mut bytes = many(size, || random.bits() as u8);
        script.add(format!("(define b (apply bytevector '{}))", list(&bytes)));
        let (part, fill) = (random.range(size), random.bits() as u8);
        let (start, end, to) = (part.start, part.end, random.place(size - part.len()));
        script.check(format!("(bytevector-copy b {start} {end})"), bytevector(&bytes[part.clone()]));
        script.add(format!("(bytevector-copy! b {to} b {start} {end})"));
        bytes.copy_within(part.clone(), to);
        if let Some(last) = bytes.last_mut() {
            script.check("(bytevector-u8-ref b (- (bytevector-length b) 1))", *last);
            script.add(format!("(bytevector-u8-set! b {} {fill})", size - 1));
            *last = fill;
        }
        let joined = [&bytes[..], &vec![fill; end]].concat();
        script.check(format!("(bytevector-append b (make-bytevector {end} {fill}))"), bytevector(&joined));

        script.add(format!("(define out (open-output-bytevector)) (write-bytevector b out {start} {end})"));
        script.add(format!("(write-u8 {fill} out) (define in (open-input-bytevector (get-output-bytevector out)))"));
        let written = [&bytes[part], &[fill]].concat();
        script.check("(peek-u8 in)", written[0]);
        let (front, back) = written.split_at(random.place(written.len() - 1));
        script.check(format!("(read-bytevector {} in)", front.len()), bytevector(front));
        script.add(format!("(define rest (make-bytevector {} 0))", back.len() + 1));
        script.check("(list (read-bytevector! rest in) (eof-object? (read-u8 in)))", format!("({} #t)", back.len()));
        script.check("rest", bytevector(&[back, &[0]].concat()));

        let text = random.text(size);
        script.add(format!("(define text (utf8->string {}))", bytevector(text.as_bytes())));
        script.add("(define in (open-input-string text)) (define out (open-output-string))");
        script.add("(do ((c (read-char in) (read-char in))) ((eof-object? c)) (write-char c out))");
        script.check("(string->utf8 (get-output-string out))", bytevector(text.as_bytes()));
        script.run();
    }
}

pub const HASH_TABLES: &str = "make-hash-table hash-table-size hash-table-ref hash-table-ref/default \
    hash-table-exists? hash-table-set! hash-table-delete! hash-table-update! hash-table-update!/default \
    hash-table->alist hash-table-keys hash-table-values hash-table-walk hash-table-fold hash-table-merge! \
    hash-table-copy alist->hash-table hash hash-by-identity string-hash string-ci-hash";

pub fn hash_tables(script: &mut Script, random: &Random) {
    // How a table is made, and a fresh key for the number `n`.
    let kinds = [
        ("", "(list n (vector n))"),
        ("eq? hash-by-identity", "n"),
        ("eqv?", "(* n (expt 10 30))"),
        ("equal? hash", "(/ n 7)"),
        ("string=? string-hash", "(number->string n)"),
        ("string-ci=? string-ci-hash", "((if (odd? (random 2)) string-upcase values) (number->string n 16))"),
    ];
    for (size, (arguments, key)) in random.sizes(2000).into_iter().zip(kinds.into_iter().cycle()) {
        let mut model = BTreeMap::new();
        script.add(format!("(define table (make-hash-table {arguments})) (define (key n) {key})"));
        for _ in 0..size {
            let (n, value) = (random.below(size), random.below(1000));
            match random.below(6) {
                0 | 1 => {
                    script.add(format!("(hash-table-set! table (key {n}) {value})"));
                    model.insert(n, value);
                }
                2 => {
                    script.add(format!("(hash-table-delete! table (key {n}))"));
                    model.remove(&n);
                }
                3 => {
                    script.add(format!("(hash-table-update!/default table (key {n}) 1+ {value})"));
                    *model.entry(n).or_insert(value) += 1;
                }
                4 => {
                    script.add(format!("(hash-table-update! table (key {n}) 1+ (lambda () {value}))"));
                    *model.entry(n).or_insert(value) += 1;
                }
                _ => {
                    script.check(format!("(hash-table-ref/default table (key {n}) #f)"), or_false(model.get(&n)));
                    script.check(format!("(hash-table-ref table (key {n}) (lambda () #f))"), or_false(model.get(&n)));
                    script.check(format!("(hash-table-exists? table (key {n}))"), boolean(model.contains_key(&n)));
                }
            }
        }
        script.add(format!("(define copy (alist->hash-table (hash-table->alist table) {arguments}))"));
        script.add("(define sum 0) (hash-table-walk copy (lambda (k v) (set! sum (+ sum v))))");
        script.add("(hash-table-merge! copy (hash-table-copy table))");
        let (count, sum) = (model.len(), model.values().sum::<usize>());
        script.check("(list (hash-table-size copy) (length (hash-table-keys table)))", list([count; 2]));
        let sums = "sum (apply + (hash-table-values copy)) (hash-table-fold table (lambda (k v all) (+ v all)) 0)";
        script.check(format!("(list {sums})"), list([sum; 3]));
        script.run();
    }
}

pub const SRFI_1: &str = "list-tabulate take-right drop-right split-at append! concatenate append-reverse zip \
    count unfold unfold-right filter-map partition span break take-while drop-while list-index delete-duplicates \
    reduce-right length+ list= lset<= lset= lset-union lset-intersection lset-difference lset-xor";

pub fn srfi_1(script: &mut Script, random: &Random) {
    for size in random.sizes(300) {
        let [xs, ys] = [(); 2].map(|()| many(size, || random.below(size * 2)));
        let (at, bound) = (random.place(size), random.place(size * 2));
        script.add(format!("(define xs '{}) (define ys '{}) (define (small? x) (< x {bound}))", list(&xs), list(&ys)));
        let (small, large): (Vec<usize>, Vec<usize>) = xs.iter().partition(|x| **x < bound);
        let (run, rest) = xs.split_at(xs.iter().take_while(|x| **x < bound).count());
        let pairs = [
            (format!("(split-at xs {at})"), xs.split_at(at)),
            (format!("(values (drop-right xs {at}) (take-right xs {at}))"), xs.split_at(size - at)),
            ("(partition small? xs)".into(), (&small[..], &large[..])),
            ("(span small? xs)".into(), (run, rest)),
            (format!("(break (lambda (x) (>= x {bound})) xs)"), (run, rest)),
            ("(values (take-while small? xs) (drop-while small? xs))".into(), (run, rest)),
        ];
        for (both, (first, second)) in pairs {
            script.check(format!("(call-with-values (lambda () {both}) list)"), list([list(first), list(second)]));
        }
        check_list(script, format!("(list-tabulate {size} square)"), (0..size).map(|index| index * index));
        check_list(script, "(concatenate (list xs '() (append! (list-copy ys) xs)))", [&xs[..], &ys, &xs].concat());
        check_list(script, "(append-reverse xs ys)", xs.iter().rev().chain(&ys));
        check_list(script, "(zip xs ys)", xs.iter().zip(&ys).map(|(x, y)| list([x, y])));
        check_list(script, "(unfold null? car cdr xs)", &xs);
        check_list(script, "(unfold-right null? car cdr xs)", xs.iter().rev());
        check_list(script, "(filter-map (lambda (x) (and (small? x) (+ x 1))) xs)", small.iter().map(|x| x + 1));
        let mut seen = BTreeSet::new();
        check_list(script, "(delete-duplicates xs)", xs.iter().filter(|x| seen.insert(**x)));
        script.check("(list (count small? xs) (length+ xs))", list([small.len(), size]));
        script.check("(list-index small? xs)", or_false(xs.iter().position(|x| *x < bound)));
        script.check("(reduce-right - 0 xs)", xs.iter().rev().map(|x| *x as i64).reduce(|all, x| x - all).unwrap_or(0));

        let others = BTreeSet::from_iter(ys.iter().copied());
        let truths = spaced([xs == ys, seen.is_subset(&others), seen == others].map(boolean));
        script.check("(list (list= = xs ys) (lset<= = xs ys) (lset= = xs ys))", format!("({truths})"));
        let sets = [
            ("union", &seen | &others),
            ("intersection", &seen & &others),
            ("difference", &seen - &others),
            ("xor", &seen ^ &others),
        ];
        for (name, set) in sets {
            check_list(script, format!("(sort (lset-{name} = (delete-duplicates xs) (delete-duplicates ys)) <)"), set);
        }
        script.run();
    }
}
