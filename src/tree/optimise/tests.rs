//! Checks folding against the reference interpreter, for every operator on the values at the edges.

use std::sync::Arc;

use super::*;
use crate::bytecode::{OPCODES, Op};
use crate::library::Value;
use crate::reference::Interpreter;
use crate::source::Span;
use crate::tree::{Function, Module, ModuleId};

fn edges(tree: &mut Tree) -> Vec<Const> {
    let floats = [0.0, -0.0, 2.0, -7.5, 33.0, 4294967297.0, 1e300, f64::INFINITY, f64::NAN].map(Const::Float);
    let ints =
        [0, -1, 2, -7, i32::MIN.into(), 1 << 32, (1 << 53) + 1, (1 << 61) - 1, -(1 << 61), i64::MIN].map(Const::Int);
    let texts = ["", "2"].map(|text| Const::Text(tree.texts.intern(text)));
    [&floats[..], &ints, &texts, &[Const::Nil, Const::Bool(false), Const::Bool(true), Const::Unspecified]].concat()
}

/// Optimises one operation. If it was folded, checks that it still gives the same.
fn folds(interpreter: &mut Interpreter, mut tree: Tree, expr: Expr) -> bool {
    let (name, body) = (tree.texts.intern(""), tree.add(expr, Span::default()));
    let function =
        Function { name, module: ModuleId(0), receiver: None, params: Vec::new(), rest: false, optional: 0, body };
    let module = Module { source: Arc::default(), body: tree.add_function(function) };
    tree.modules.push(module);

    let (plain, mut optimised) = (Arc::new(tree.clone()), tree);
    optimise(&mut optimised);
    let folded = matches!(optimised[body].expr, Expr::Const(_));
    if folded {
        let mut run = |tree| format!("{:?}", interpreter.run(tree).as_ref().map(Value::view));
        assert_eq!(run(&Arc::new(optimised)), run(&plain), "{plain}");
    }
    folded
}

#[test]
fn folding_agrees_with_the_reference() {
    let (mut interpreter, mut empty) = (Interpreter::new(), Tree::default());
    let values = edges(&mut empty);
    let ops = OPCODES.iter().flat_map(|opcode| {
        let variants = if opcode.operands.is_empty() { 0..1 } else { 0..7 };
        variants.filter_map(|word| Op::decode(opcode.number, &[word][..opcode.operands.len().min(1)]))
    });
    for op in ops.filter(|op| op.as_unary().is_some() || op.as_binary().is_some()) {
        let seconds = if op.as_unary().is_some() { &values[..1] } else { &values };
        let pairs = values.iter().flat_map(|&first| seconds.iter().map(move |&second| [first, second]));
        let folded = pairs.filter(|pair| {
            let mut tree = empty.clone();
            let [a, b] = pair.map(|value| tree.add(Expr::Const(value), Span::default()));
            let expr =
                op.as_unary().map_or_else(|| Expr::Binary(op.as_binary().unwrap(), a, b), |it| Expr::Unary(it, a));
            folds(&mut interpreter, tree, expr)
        });
        assert!(folded.count() > 0, "{op:?} is never folded");
    }
}
