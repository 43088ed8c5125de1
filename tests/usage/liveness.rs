//! What a program can no longer reach is collected, whatever the loader has inlined or turned into a loop.

use weft::{Context, Handle, Language, Limits, Vm};

/// Runs a script that makes far more than its heap can hold, and gives its result.
fn in_small_heap(language: Language, script: &str, prepare: impl FnOnce(&mut Vm)) -> i64 {
    let mut limits = Limits::default();
    limits.max_heap = Some(1 << 20);
    let mut vm = Vm::builder().language(language).limits(limits).build().unwrap();
    prepare(&mut vm);
    vm.eval(script).unwrap_or_else(|error| panic!("{error}\n{script}"))
}

#[test]
fn a_stream_is_walked_in_constant_space() {
    let common = "
        (define n 40000)
        (define (from i) (cons-stream i (from (+ i 1))))
        (define (nth s k) (if (= k 0) (stream-car s) (nth (stream-cdr s) (- k 1))))";
    for walk in [
        "(define (walk s) (nth s n))",
        "(define (walk s) (+ 0 (nth s n)))",
        "(define (walk s) (let loop ((rest s) (k n)) (if (= k 0) (stream-car rest) (loop (stream-cdr rest) (- k 1)))))",
        "(define (walk s) (do ((rest s (stream-cdr rest)) (k 0 (+ k 1))) ((= k n) (stream-car rest))))",
        "(define (walk s) (do ((k 0 (+ k 1))) ((= k n) (stream-car s)) (set! s (stream-cdr s))))",
        "(define (walk s) (if (= (stream-car s) n) n (other (stream-cdr s)))) (define (other s) (walk s))",
        "(define (walk s) (let ((thunk (lambda () (+ 0 (nth s n))))) (apply thunk '())))",
        "(define (walk s) (+ 0 (apply nth (list s n))))",
    ] {
        for call in ["(+ 0 (walk (from 0)))", "(define (main) (let ((s (from 0))) (+ 0 (walk s)))) (main)"] {
            assert_eq!(in_small_heap(Language::Scheme, &format!("{common} {walk} {call}"), |_| {}), 40000);
        }
    }
}

const CHAIN: &str = "
    class Node { init() { this.next = nil; } }
    class Queue {
        init() { this.last = Node(); }
        turn() { var node = Node(); this.last.next = node; this.last = node; }
    }
    fun churn(queue) { for (var i = 0; i < 100000; i += 1) queue.turn(); return true; }";

#[test]
fn a_variable_that_is_not_read_again_keeps_nothing() {
    for main in [
        "fun main() { var q = Queue(); for (var i = 0; i < 100000; i += 1) q.turn(); }",
        "fun main() { var q = Queue(); var first = q.last; first.next = nil; churn(q); }",
        "fun main() { var q = Queue(); var first = q.last; try { churn(q); } catch (e) { print e; } }",
        "fun main() { var q = Queue(); var first = q.last; [1, 2].sort(fun (a, b) { return churn(q); }); }",
    ] {
        assert_eq!(in_small_heap(Language::ASharp, &format!("{CHAIN} {main} main(); 1"), |_| {}), 1);
    }
}

#[test]
fn a_variable_that_only_a_catch_reads_is_kept() {
    let main = "fun main() { var kept = [7]; try { churn(Queue()); throw 0; } catch (e) { return kept[0]; } } main()";
    assert_eq!(in_small_heap(Language::ASharp, &format!("{CHAIN} {main}"), |_| {}), 7);
}

#[test]
fn a_frame_that_waits_for_the_host_keeps_only_what_it_reads() {
    let main = "
        fun main() { var q = Queue(); var kept = [7]; var first = q.last; through(churn, q); return kept[0]; } main()";
    let through = |context: &mut Context<'_>, callee: Handle, arg: Handle| context.call::<bool>(&callee, (arg,));
    let register = |vm: &mut Vm| vm.register("through", through).unwrap();
    assert_eq!(in_small_heap(Language::ASharp, &format!("{CHAIN} {main}"), register), 7);
}
