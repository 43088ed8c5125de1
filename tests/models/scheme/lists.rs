//! Scheme's lists, against vectors of integers.

use std::fmt::Display;

use super::{boolean, list, or_false, spaced};
use crate::data::many;
use crate::random::Random;
use crate::script::Script;

/// Checks a proper list. It is printed as a vector, which takes less time.
pub fn check_list(script: &mut Script, expression: impl Display, items: impl IntoIterator<Item = impl Display>) {
    script.check(format!("(list->vector {expression})"), format!("#{}", list(items)));
}

pub const FIRST_ORDER: &str = "list list? cons cons* make-list iota length append reverse list-copy list-head \
    list-tail list-ref list-set! set-car! last last-pair first second third memq memv member assq assv assoc apply \
    values call-with-values identity";

pub fn first_order(script: &mut Script, random: &Random) {
    for size in random.sizes(10_000) {
        let mut items = many(size, || random.below(size * 4));
        script.add(format!(
            "(define xs {})",
            if size < 600 { format!("(list {})", spaced(&items)) } else { "(read)".into() }
        ));
        script.input = list(&items);
        script.check("(list (length xs) (list? xs) (list? (append xs 1)))", format!("({size} #t #f)"));
        script.add("(define copy (list-copy xs))");
        let (original, at) = (items.clone(), random.place(size));
        for turn in 0..size.min(4) {
            let at = random.place(size - 1);
            script.check(format!("(list-ref xs {at})"), items[at]);
            script.add(
                random.pick(&[format!("(list-set! xs {at} {turn})"), format!("(set-car! (list-tail xs {at}) {turn})")]),
            );
            items[at] = turn;
        }
        check_list(script, "(reverse copy)", original.iter().rev());
        let turned = format!("(append (list-tail xs {at}) '() (cons 7 (list-head xs {at})) '(8))");
        check_list(script, turned, [&items[at..], &[7], &items[..at], &[8]].concat());
        check_list(script, format!("(make-list {size} 1)"), vec![1; size]);
        check_list(script, format!("(iota {size} 5 3)"), (0..size).map(|index| 5 + 3 * index));
        check_list(
            script,
            "(call-with-values (lambda () (apply values 1 xs)) (lambda (a . rest) (identity rest)))",
            &items,
        );
        script.check("(apply + (apply cons* (append xs '((1 2)))))", items.iter().sum::<usize>() + 3);
        if let [first, second, third, .., last] = items[..] {
            let ends = "(list (first xs) (second xs) (third xs) (last xs) (last-pair xs))";
            script.check(ends, format!("({first} {second} {third} {last} ({last}))"));
        }
        script.add(format!("(define entries (map cons xs (iota {size})))"));
        for (member, assoc) in [("memq", "assq"), ("memv", "assv"), ("member", "assoc")] {
            let wanted = items.get(random.place(size)).copied().unwrap_or(size * 4);
            let index = items.iter().position(|item| *item == wanted);
            script.check(
                format!("(cond (({member} {wanted} xs) => length) (else #f))"),
                or_false(index.map(|at| size - at)),
            );
            script.check(format!("({assoc} {wanted} entries)"), or_false(index.map(|at| format!("({wanted} . {at})"))));
        }
        script.run();
        if random.one_in(4) {
            script.fails(format!("(list-ref (iota {size}) {size})"));
            script.fails(format!("(length (append (iota {size}) 1))"));
        }
    }
}

pub const HIGHER_ORDER: &str = "map for-each append-map filter remove delete find find-tail any every reduce fold \
    foldr fold-left fold-right sort list-sort";

pub fn higher_order(script: &mut Script, random: &Random) {
    let mix = |sum: usize, item: &usize| (sum * 31 + item) % 1_000_003;
    for size in random.sizes(4200) {
        let (xs, ys) = (random.keys(size), random.keys(size + random.below(2)));
        script.add(format!("(define xs '{}) (define ys '{})", list(&xs), list(&ys)));
        script.add("(define (mix item sum) (modulo (+ (* sum 31) item) 1000003))");
        let sums: Vec<_> = xs.iter().zip(&ys).map(|(x, y)| x + y + y).collect();
        check_list(script, "(map 1+ xs)", xs.iter().map(|x| x + 1));
        check_list(script, random.pick(&["(map (lambda (x y) (+ x y y)) xs ys)", "(map + ys xs ys)"]), &sums);
        script.prints("(for-each display xs)", spaced(&xs).replace(' ', ""));
        check_list(
            script,
            "(append-map (lambda (x) (make-list (modulo x 3) x)) xs)",
            xs.iter().flat_map(|x| vec![x; x % 3]),
        );
        check_list(script, "(filter odd? xs)", xs.iter().filter(|x| *x % 2 == 1));
        check_list(script, "(remove odd? xs)", xs.iter().filter(|x| *x % 2 == 0));

        let wanted = xs.get(random.place(size)).copied().unwrap_or(1);
        let (above, test) = (xs.iter().position(|x| *x > wanted), format!("(lambda (x) (> x {wanted}))"));
        check_list(script, format!("(delete {wanted} xs)"), xs.iter().filter(|x| **x != wanted));
        script.check(format!("(find {test} xs)"), or_false(above.map(|at| xs[at])));
        script.check(format!("(length (or (find-tail {test} xs) '()))"), size - above.unwrap_or(size));
        script.check(format!("(length (or (member {wanted} xs <) '()))"), size - above.unwrap_or(size));
        script.check(format!("(any {test} xs)"), boolean(above.is_some()));
        script.check(format!("(every (lambda (x) (<= x {wanted})) xs)"), boolean(above.is_none()));

        script.check("(fold mix 1 xs)", xs.iter().fold(1, mix));
        script.check("(fold-left (lambda (sum x) (mix x sum)) 1 xs)", xs.iter().fold(1, mix));
        script.check(format!("({} mix 1 xs)", random.word("foldr fold-right")), xs.iter().rfold(1, mix));
        script.check("(reduce mix 1 xs)", xs.split_first().map_or(1, |(first, rest)| rest.iter().fold(*first, mix)));
        if size < 300 {
            script.prints("(for-each (lambda (x y) (display (+ x y y))) xs ys)", spaced(&sums).replace(' ', ""));
            script.check("(fold (lambda (x y sum) (mix (+ x y y) sum)) 1 xs ys)", sums.iter().fold(1, mix));
            script.check("(fold-right (lambda (x y sum) (mix (+ x y y) sum)) 1 xs ys)", sums.iter().rfold(1, mix));
        }

        let mut order: Vec<_> = (0..size).collect();
        order.sort_by_key(|index| xs[*index]);
        script.add("(define keys (list->vector xs)) (define (less? a b) (< (vector-ref keys a) (vector-ref keys b)))");
        let sorts = ["(sort _ less?)", "(list-sort less? _)", "(vector->list (sort (list->vector _) less?))"];
        check_list(script, sorts[size % 3].replace('_', &format!("(iota {size})")), order);
        script.run();
    }
}

pub const PATHS: &str = "car cdr caar cadr cdar cddr caaar caadr cadar caddr cdaar cdadr cddar cdddr caaaar caaadr \
    caadar caaddr cadaar cadadr caddar cadddr cdaaar cdaadr cdadar cdaddr cddaar cddadr cdddar cddddr";

/// In a tree of pairs whose leaves are named for the way to them, each procedure finds its own name.
pub fn paths(script: &mut Script, _: &Random) {
    fn tree(path: &str, depth: usize) -> String {
        match depth {
            0 => format!("c{path}r"),
            _ => format!("({} . {})", tree(&format!("a{path}"), depth - 1), tree(&format!("d{path}"), depth - 1)),
        }
    }
    for name in PATHS.split_whitespace().flat_map(|name| [name; 4]) {
        script.call(name, &[format!("'{}", tree("", name.len() - 2))], Some(name));
    }
}

/// Each element of a stream is made once, and only when it is wanted.
pub fn streams(script: &mut Script, random: &Random) {
    for size in random.sizes(1100) {
        let at = random.place(size);
        script.add(format!(
            "(define made 0)
             (define (from n) (set! made (+ made 1)) (if (> n {size}) the-empty-stream (cons-stream n (from (+ n 1)))))
             (define (skip s n) (if (= n 0) s (skip (stream-cdr s) (- n 1))))
             (define s (from 0))"
        ));
        script.check(
            format!("(list (stream-car (skip s {at})) (stream-pair? (skip s {at})) made)"),
            format!("({at} #t {})", at + 1),
        );
        script.check(format!("(list (stream-null? (skip s {})) made)", size + 1), format!("(#t {})", size + 2));
        script.run();
    }
}
