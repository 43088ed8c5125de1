//! Deep and long programs and values, on a thread with the 2 MiB stack that a host's threads often have.

use weft::{Capture, ErrorKind, Language, Program, Result, Vm};

/// Long things are a tenth as long in a debug build, whose larger frames would still overflow the stack.
const SCALE: usize = if cfg!(debug_assertions) { 10 } else { 1 };

/// What a whole program prints.
fn output_of(language: Language, text: &str) -> Result<String> {
    let run = || {
        let output = Capture::new();
        Vm::builder().language(language).output(output.clone()).build()?.run(&Program::compile(language, text)?)?;
        Ok(output.take())
    };
    std::thread::scope(|threads| {
        std::thread::Builder::new().stack_size(2 << 20).spawn_scoped(threads, run)?.join().unwrap()
    })
}

/// A program that runs statements in which the variable `x` is 1.
fn with_x(language: Language, statements: &str) -> String {
    match language {
        Language::Cvm => format!("fn f(x) {{ {statements} }} f(1)"),
        Language::Decaf => format!("fn f(x) {{ {statements} return 0; }} fn main() {{ return f(1); }}"),
        Language::Quartz => format!("f(x) {{ {statements} }} main() {{ f(1); }}"),
        Language::Scheme => format!("(define (f x) {statements}) (f 1)"),
        _ => format!("fun f(x) {{ {statements} }} f(1);"),
    }
}

/// Programs that print 1 from inside `depth` levels of each kind of nesting.
fn nested(language: Language, depth: usize) -> Vec<String> {
    let nest = |open: &str, core: &str, close: &str| [&open.repeat(depth), core, &close.repeat(depth)].concat();
    let bodies = match language {
        Language::Scheme => {
            vec![nest("(* x ", "x", ")"), nest("(let ((x x)) ", "x", ")"), nest("((lambda () ", "x", "))")]
        }
        _ => vec![
            format!("print({});", nest("(x * ", "x", ")")),
            format!("print({});", nest("- ", "x", "")),
            nest("{", "print(x);", "}"),
            nest("if (x == 1) {", "print(x);", "}"),
        ],
    };
    bodies.iter().map(|body| with_x(language, body)).collect()
}

#[test]
fn a_thousand_levels_of_nesting_work() -> Result<()> {
    for language in Language::ALL {
        for program in nested(language, 1000) {
            assert_eq!(output_of(language, &program)?, "1\n", "{language}: {program:.60}");
        }
    }
    Ok(())
}

#[test]
fn nesting_past_the_limit_is_refused() {
    for language in Language::ALL {
        for program in nested(language, 20_000) {
            let error = output_of(language, &program).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::Compile, "{language}: {program:.60}");
            assert!(error.message().contains("nest"), "{language}: {error}");
        }
    }
}

#[test]
fn a_text_over_64_mib_is_refused() {
    let text = " ".repeat((64 << 20) + 1);
    for language in Language::ALL {
        assert!(Program::compile(language, &text).unwrap_err().message().contains("64 MiB"));
    }
}

#[test]
fn a_hundred_thousand_terms_are_not_nesting() -> Result<()> {
    let terms = 100_000 / SCALE;
    for language in Language::ALL {
        let sum = match language {
            Language::Scheme => format!("(+{})", " x".repeat(terms)),
            _ => format!("print(x{});", " + x".repeat(terms - 1)),
        };
        assert_eq!(output_of(language, &with_x(language, &sum))?, format!("{terms}\n"), "{language}");
    }
    Ok(())
}

#[test]
fn twenty_thousand_alternatives_are_not_nesting() -> Result<()> {
    for language in Language::ALL {
        let choice = match language {
            Language::Scheme => format!("(cond {}(else x))", "((= x 0) 0) ".repeat(20_000 / SCALE)),
            _ => format!("{}{{ print(x); }}", "if (x == 0) { print(0); } else ".repeat(20_000 / SCALE)),
        };
        assert_eq!(output_of(language, &with_x(language, &choice))?, "1\n", "{language}");
    }
    Ok(())
}

#[test]
fn recursion_half_a_million_deep_works() -> Result<()> {
    let body = "{ if (n == 0) { return 0; } return 1 + depth(n - 1); }";
    for language in Language::ALL {
        let program = match language {
            Language::Cvm => format!("fn depth(n) {body} print(depth(500000))"),
            Language::Decaf => format!("fn depth(n) {body} fn main() {{ print(depth(500000)); return 0; }}"),
            Language::Quartz => format!("depth(n) {body} main() {{ return depth(500000); }}"),
            Language::Scheme => "(define (depth n) (if (= n 0) 0 (+ 1 (depth (- n 1))))) (depth 500000)".into(),
            _ => format!("fun depth(n) {body} print depth(500000);"),
        };
        assert_eq!(output_of(language, &program)?, "500000\n", "{language}");
    }
    Ok(())
}

#[test]
fn a_million_deep_or_cyclic_list_is_printed_and_collected() -> Result<()> {
    let depth = 1_000_000 / SCALE;
    let deep = format!("var x = []; for (var i = 1; i < {depth}; i += 1) x = [x]; print len(str(x));");
    assert_eq!(output_of(Language::ASharp, &deep)?, format!("{}\n", 2 * depth));
    assert_eq!(output_of(Language::ASharp, "var x = [1]; x.push(x); print x;")?, "[1, [...]]\n");
    Ok(())
}

#[test]
fn million_deep_pairs_are_compared() -> Result<()> {
    let depth = 1_000_000 / SCALE;
    let deep = format!("(do ((i 0 (+ i 1)) (x '() (cons x '()))) ((= i {depth}) x))");
    assert_eq!(output_of(Language::Scheme, &format!("(equal? {deep} {deep})"))?, "#t\n");
    Ok(())
}
