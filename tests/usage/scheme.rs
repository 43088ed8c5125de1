//! Scheme across the texts that one VM runs, and within a host's limits.

use weft::{Compiler, ErrorKind, Language, Limit, Limits, Program, Result, Vm};

fn speaking(language: Language, limit: impl FnOnce(&mut Limits)) -> Vm {
    let mut limits = Limits::default();
    limit(&mut limits);
    Vm::builder().language(language).limits(limits).build().unwrap()
}

#[test]
fn macros_libraries_and_continuations_outlast_their_text() -> Result<()> {
    let mut vm = speaking(Language::R7rs, |_| {});
    vm.eval::<()>("(define-syntax def (syntax-rules () ((_ f) (begin (define n 7) (define-syntax f (syntax-rules () ((_) n)))))))")?;
    vm.eval::<()>("(def seven) (define-library (a) (export one) (import (scheme base)) (begin (define one 1)))")?;
    vm.eval::<()>("(import (prefix (a) a:)) (define k #f) (define (tally f) (let ((n 0)) (f) (set! n (+ n 1)) n))")?;
    assert_eq!(vm.eval::<i64>("(+ (seven) a:one (tally (lambda () (call/cc (lambda (c) (set! k c))))))")?, 9);
    assert_eq!(vm.eval::<i64>("(k #f)")?, 10);
    assert_eq!(vm.eval::<i64>("(define seven 0) seven")?, 0);
    Ok(())
}

#[test]
fn a_failed_run_leaves_no_handler_or_binding_behind() -> Result<()> {
    let mut vm = speaking(Language::Scheme, |limits| limits.max_steps = Some(1000));
    vm.eval::<()>("(define p (make-parameter 1))")?;
    assert!(vm.eval::<()>("(guard (e (#t 0)) (parameterize ((p 2)) (let loop () (loop))))").is_err());
    assert_eq!(vm.eval::<i64>("(p)")?, 1);
    assert!(vm.eval::<()>("(error \"plain\")").unwrap_err().to_string().contains("plain"));
    Ok(())
}

#[test]
fn a_weak_name_gives_way_to_one_that_the_compiler_never_saw() -> Result<()> {
    let program =
        Program::compile(Language::Scheme, "(set! count (+ count 1)) (define got (list count (hash 1) (zip 2)))")?;
    let mut vm = speaking(Language::Scheme, |_| {});
    vm.set_global("count", 4)?;
    vm.eval::<()>("(define (later) (partition 3))")?;
    vm.eval::<()>("(define (hash n) 10) (define (zip n) 20) (define (partition n) 30)")?;
    vm.run(&program)?;
    assert_eq!(vm.eval::<Vec<i64>>("(cons (later) got)")?, [30, 5, 10, 20]);
    Ok(())
}

#[test]
fn a_continuation_does_the_same_work_at_any_depth() -> Result<()> {
    // If each capture copied the stack, these would take a gigabyte, and collect a thousand times as often.
    let mut vm = speaking(Language::Scheme, |limits| limits.max_heap = Some(24 << 20));
    let text = "(define (keep n) (if (= n 0) '() (let ((k (call/cc values))) (cons k (keep (- n 1))))))
                (define (deep n) (if (= n 0) (length (keep 2000)) (+ 0 (deep (- n 1)))))
                (deep 20000)";
    assert_eq!(vm.eval::<i64>(text)?, 2000);
    Ok(())
}

#[test]
fn limits_reach_continuations_numbers_and_eval() {
    let reached =
        |text: &str, limit: fn(&mut Limits)| speaking(Language::R7rs, limit).eval::<()>(text).unwrap_err().kind();
    let dive = "(let f () (+ 1 (call/cc (lambda (k) (f)))))";
    assert_eq!(reached(dive, |it| it.max_stack = 1 << 20), ErrorKind::Limit(Limit::Stack));
    for text in ["(let ((k (call/cc values))) (k k))", "(guard (e (#t 0)) (eval '(let f () (f))))", "(expt 3 10000000)"]
    {
        assert_eq!(reached(text, |it| it.max_steps = Some(5000)), ErrorKind::Limit(Limit::Steps), "{text}");
    }
    for text in [
        "#e1e999999999",
        "(make-bytevector 99999999)",
        "(let ((p (open-output-string))) (let f () (write 'many p) (f)))",
    ] {
        assert_eq!(reached(text, |it| it.max_heap = Some(1 << 18)), ErrorKind::Limit(Limit::Heap), "{text}");
    }
}

#[test]
fn files_and_the_environment_need_the_hosts_leave() -> Result<()> {
    let mut vm = speaking(Language::R7rs, |_| {});
    for text in [
        "(open-output-file \"x\")",
        "(file-exists? \".\")",
        "(load \"x\")",
        "(eval '(include \"x\"))",
        "(include \"x\")",
    ] {
        assert!(vm.eval::<()>(text).unwrap_err().to_string().contains("not allowed"), "{text}");
    }
    assert_eq!(vm.eval::<i64>("(length (get-environment-variables))")?, 0);
    Ok(())
}

#[test]
fn files_are_written_and_read_back_through_every_kind_of_port() -> Result<()> {
    let folder = tempfile::tempdir().unwrap();
    let mut vm = Vm::builder().language(Language::R7rs).allow_files(true).build()?;
    vm.set_global("path", folder.path().join("data").to_str().unwrap())?;
    vm.eval::<()>("(with-output-to-file path (lambda () (write '(define loaded 5))))")?;
    assert_eq!(vm.eval::<i64>("(load path) (+ loaded (length (with-input-from-file path read)))")?, 8);
    vm.eval::<()>("(call-with-port (open-binary-output-file path) (lambda (port) (write-u8 255 port)))")?;
    assert_eq!(vm.eval::<i64>("(call-with-port (open-binary-input-file path) read-u8)")?, 255);
    vm.eval::<()>("(call-with-port (open-output-file path) (lambda (port) (write 7 port)))")?;
    assert_eq!(vm.eval::<i64>("(call-with-port (open-input-file path) read)")?, 7);
    assert!(vm.eval::<bool>("(delete-file path) (guard (e (#t (file-error? e))) (open-input-file path))")?);
    Ok(())
}

#[test]
fn an_error_names_the_file_and_the_macro_that_it_is_in() -> Result<()> {
    let library = "(define-library (a) (export f m) (import (scheme base))\n(begin (define-syntax m (syntax-rules () ((_) 1)))\n(define (f) (car 0))))";
    let compiler = Compiler::new().language(Language::R7rs).module("a.sld", library);
    let failed = Vm::new()?.run(&compiler.compile("main", "(import (a))\n(f)")?).unwrap_err();
    assert_eq!(failed.line(), Some(3));
    let refused = compiler.compile("main", "(import (a))\n(m 1)").unwrap_err().render(weft::ErrorFormat::Rich);
    assert!(refused.contains("main:2") && refused.contains("a.sld:2"), "{refused}");
    Ok(())
}

#[test]
fn a_host_takes_any_real_number_as_a_float() -> Result<()> {
    let mut vm = speaking(Language::R7rs, |_| {});
    assert_eq!(vm.eval::<Vec<f64>>("(list 3/4 7)")?, [0.75, 7.0]);
    assert!(vm.eval::<f64>("+i").is_err());
    Ok(())
}
