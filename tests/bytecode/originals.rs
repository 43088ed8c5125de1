//! The rules of the originals' machines, in files that Weft reads and writes.

use serde_json::{Value, json};

use crate::Folder;

/// A `.zirc` file with the constants 1, true and "p", and functions of so many arguments.
fn zirc(functions: &[(u32, &[&[u8]])]) -> Folder {
    let mut bytes = [&b"ZRCN\x01\x03\0\0\0\x01"[..], &1_f64.to_le_bytes(), b"\x02\x01\x03\x01\0p"].concat();
    bytes.extend((functions.len() as u32).to_le_bytes());
    for (arity, code) in functions {
        bytes.extend([&arity.to_le_bytes()[..], &(code.len() as u32).to_le_bytes(), &code.concat()].concat());
    }
    Folder::new().with("file", bytes)
}

const ONE: &[u8] = &[0x01, 0, 0];
const TRUE: &[u8] = &[0x01, 1, 0];
const NOT: &[u8] = &[0x22];
const PRINT: &[u8] = &[0x60];
const CALL_1: &[u8] = &[0x80, 1, 0];
const GET_900: &[u8] = &[0x70, 0x84, 3];
const SET_900: &[u8] = &[0x71, 0x84, 3];

#[test]
fn a_zircon_function_returns_the_top_of_its_own_stack() {
    assert_eq!(zirc(&[(0, &[ONE, CALL_1, PRINT]), (1, &[])]).output(&["file"]), "nil\n");
    assert_eq!(zirc(&[(0, &[CALL_1, PRINT, ONE]), (0, &[ONE, TRUE, &[0x40, 99, 0]])]).output(&["file"]), "True\n");
    assert_eq!(zirc(&[(0, &[CALL_1, PRINT]), (0, &[ONE, PRINT, &[0xff]])]).output(&["file"]), "1\n");
}

#[test]
fn zircon_has_strict_logic() {
    let code = [TRUE, &[0x03], NOT, &[0x20], PRINT, TRUE, NOT, TRUE, &[0x04], &[0x21], PRINT];
    assert_eq!(zirc(&[(0, &code)]).output(&["file"]), "False\nTrue\n");
    zirc(&[(0, &[ONE, NOT])]).assert_fails(&["file"], 70, "Expected a boolean");
    zirc(&[(0, &[ONE, &[0x41, 0, 0]])]).assert_fails(&["file"], 70, "Expected a boolean");
}

#[test]
fn a_zircon_variable_must_be_set_before_it_is_read() {
    let set_unless = |jump| zirc(&[(0, &[TRUE, &[jump, 4, 0], ONE, SET_900, GET_900, PRINT])]);
    assert_eq!(set_unless(0x42).output(&["file"]), "1\n");
    set_unless(0x41).assert_fails(&["file"], 70, "before it was set");
    zirc(&[(1, &[&[0x70, 0, 0]])]).assert_fails(&["file"], 70, "before it was set");
    zirc(&[(0, &[&[0x72, 7, 0]])]).assert_fails(&["file"], 70, "global7");
}

#[test]
fn unsound_zircon_code_is_refused_with_its_place() {
    let cases: [(&[&[u8]], &str); 6] = [
        (&[ONE, SET_900, PRINT], "the stack underflows, at instruction 2 of function 0"),
        (&[TRUE, &[0x41, 3, 0], ONE, ONE], "the stack depth differs between paths"),
        (&[&[0x01, 3, 0]], "no constant 3"),
        (&[CALL_1], "no function 1"),
        (&[&[0xa0], &[0xa1, 0, 0]], "not a string"),
        (&[&[0x66]], "no opcode 0x66"),
    ];
    for (code, message) in cases {
        zirc(&[(0, code)]).assert_fails(&["file"], 65, message);
    }
}

fn bc(code: &[u8], constants: &[i64]) -> Folder {
    let chunk = json!({ "code": code, "lines": vec![7; code.len()], "constants": constants });
    let function = json!({ "name": "start", "arity": 0, "num_locals": 1, "chunk": chunk });
    Folder::new().with("file", format!("{:#}", json!({ "functions": [function], "globals": [5], "entry_index": 0 })))
}

#[test]
fn a_bc_file_runs_by_the_rules_of_decaf() {
    assert_eq!(bc(&[0, 0, 0, 3, 0, 0, 8, 13, 1, 0, 0, 13, 15], &[-7]).output(&["file"]), "-1\n0\n");
    assert_eq!(bc(&[0, 0, 0, 13, 15], &[1 << 31]).output(&["run", "--bytecode", "file"]), "-2147483648\n");
    bc(&[3, 0, 0, 1, 0, 0, 8, 15], &[]).assert_fails(&["--error-format", "short", "file"], 70, "[line 7] in start()");
}

#[test]
fn unsound_decaf_code_is_refused_with_its_place() {
    let cases: [(&[u8], &str); 7] = [
        (&[9, 0, 1], "no instruction starts at byte 1"),
        (&[15, 9, 0], "cut short, at byte 1 of function 0"),
        (&[1, 0, 1, 15], "no local variable 1"),
        (&[3, 0, 1, 15], "no global 1"),
        (&[11, 0, 0, 1, 15], "takes 0 arguments, but is given 1"),
        (&[1, 0, 0], "runs off the end"),
        (&[16], "no opcode 16"),
    ];
    for (code, message) in cases {
        bc(code, &[]).assert_fails(&["file"], 65, message);
    }
}

/// Calls a function of a `.bc` file as the original machine would: with wide integers, and a division that floors.
fn call_as_original(file: &Value, function: usize, mut stack: Vec<i128>, output: &mut String) -> i128 {
    let function = &file["functions"][function];
    let number = |value: &Value| value.as_i64().unwrap_or(0);
    let byte = |offset: usize| number(&function["chunk"]["code"][offset]) as usize;
    stack.resize(number(&function["num_locals"]) as usize, 0);
    let mut next = 0;
    loop {
        let (opcode, operand, count) = (byte(next), byte(next + 1) << 8 | byte(next + 2), byte(next + 3));
        next += [3, 3, 3, 3, 3, 1, 1, 1, 1, 3, 3, 4, 1, 1, 1, 1][opcode];
        match opcode {
            0 => stack.push(number(&function["chunk"]["constants"][operand]).into()),
            1 => stack.push(stack[operand]),
            2 => stack[operand] = stack.pop().unwrap(),
            5..=8 => {
                let (b, a) = (stack.pop().unwrap(), stack.pop().unwrap());
                let floored = || (a * b.signum()).div_euclid(b.abs());
                stack.push(if opcode == 8 { floored() } else { [a + b, a - b, a * b][opcode - 5] });
            }
            9 | 10 => next = if opcode == 9 || stack.pop() == Some(0) { operand } else { next },
            11 => {
                let arguments = stack.split_off(stack.len() - count);
                stack.push(call_as_original(file, operand, arguments, output));
            }
            12 | 15 => return stack.pop().unwrap_or(0),
            13 => *output += &format!("{}\n", stack.pop().unwrap()),
            14 => drop(stack.pop()),
            _ => unreachable!("the program has no globals"),
        }
    }
}

#[test]
fn a_written_bc_file_gives_the_same_on_both_machines() {
    let edges = [0, 1, -1, 2, -7, 65535, 65536, -65536, 1 << 30, i32::MAX, i32::MIN];
    let (mut calls, mut expected) = (String::new(), String::new());
    for (a, b) in edges.into_iter().flat_map(|a| edges.map(|b| (a, b))) {
        calls += &format!("show({a}, {b});");
        let arithmetic = [a.wrapping_add(b), a.wrapping_mul(b).wrapping_sub(a), a.wrapping_neg()];
        let order = [a < b, a <= b, a > b, a >= b, a == b, a != b].map(i32::from);
        let quotient = (b != 0).then(|| a.wrapping_div(b));
        expected.extend(arithmetic.into_iter().chain(order).chain(quotient).map(|result| format!("{result}\n")));
    }
    let text = format!(
        "fn show(a, b) {{
            print a + b; print a * b - a; print -a;
            print a < b; print a <= b; print a > b; print a >= b; print a == b; print a != b;
            if (b) print a / b;
            return 0;
        }}
        fn main() {{ {calls} return 0; }}"
    );
    let folder = Folder::new().with("edges.decaf", text);
    folder.output(&["compile", "edges.decaf", "-o", "edges.bc"]);
    let mut output = String::new();
    call_as_original(&serde_json::from_slice(&folder.read("edges.bc")).unwrap(), 0, Vec::new(), &mut output);
    assert_eq!(output, expected);
    assert_eq!(folder.output(&["edges.bc"]), expected);

    // Under other names, the support functions are run as they stand.
    let renamed = String::from_utf8(folder.read("edges.bc")).unwrap().replace('<', "_");
    assert_eq!(folder.with("renamed.bc", renamed).output(&["renamed.bc"]), expected);
}

#[test]
fn what_a_format_cannot_express_is_refused_by_name() {
    let names = (0..256).map(|n| format!("p{n}")).collect::<Vec<_>>().join(",");
    let cases = [
        ("a.decaf", r#"fn main() { print "hi"; return 0; }"#.into(), "a.bc", "a string"),
        (
            "a.decaf",
            format!("fn f({names}) {{ return f({names}); }} fn main() {{ return 0; }}"),
            "a.bc",
            "255 arguments",
        ),
        (
            "a.decaf",
            format!("fn main() {{ if (main()) {{ {} }} return 0; }}", "print 1;".repeat(17_000)),
            "a.bc",
            "a jump",
        ),
        ("a.qz", format!("print \"{}\";", "x".repeat(65536)), "a.zirc", "a string of more than 65535 bytes"),
        ("a.qz", format!("print [{}1];", "1,".repeat(65536)), "a.zirc", "more than 65536 constants"),
        ("a.qz", "print 1;".into(), "a.bc", "made from decaf source"),
        ("a.lox", "print 1;".into(), "a.zirc", "made from quartz source"),
    ];
    for (source, text, output, message) in cases {
        let folder = Folder::new().with(source, text);
        folder.assert_fails(&["compile", source, "-o", output], 65, message);
        assert!(!folder.path(output).exists());
    }
}
