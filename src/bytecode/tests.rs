//! What assembly text cannot reach: the opcode table, and programs whose tables are broken.

use std::sync::Arc;

use super::*;
use crate::source::Source;
use crate::tree::{FunctionId, GlobalId, Visibility};

#[test]
fn opcode_numbers_never_change() {
    let version_1 = "const pop slide dup swap get_local set_local get_capture callee new_box get_box set_box get_global \
        set_global define_global add subtract multiply divide remainder negate less less_or_equal greater \
        greater_or_equal level equal bit_and bit_or bit_xor shift_left shift_right shift_right_unsigned complement not \
        non_zero boolean jump jump_if_true jump_if_false iterate next throw return halt closure call tail_call apply \
        tail_apply call_builtin class subclass get_field set_field invoke get_super invoke_super list map get_index \
        set_index import";
    for (number, mnemonic) in version_1.split(' ').enumerate() {
        assert_eq!(OPCODES[number].mnemonic, mnemonic);
    }
    for (opcode, number) in OPCODES.iter().zip(0..) {
        let operands = &[1; Op::MOST_OPERANDS][..opcode.operands.len()];
        assert_eq!((opcode.number, Op::decode(number, operands).unwrap().opcode().number), (number, number));
    }
}

#[test]
fn the_manual_has_the_opcode_table() {
    let mut table = String::from("| Number | Instruction | Pops | Pushes | Meaning |\n|---|---|---|---|---|\n");
    for Opcode { number, mnemonic, operands, effect: (pops, pushes), meaning } in OPCODES {
        let operands: String = operands.iter().flat_map(|(name, _)| [" ", name]).collect();
        table += &format!("| {number} | `{mnemonic}{operands}` | {pops} | {pushes} | {meaning} |\n");
    }
    assert!(include_str!("../../docs/bytecode.md").contains(&table), "docs/bytecode.md should have:\n{table}");
}

fn sample() -> Bytecode {
    let text =
        ".global g = \"text\"\n const 1\n get_field name\n set_global g\n closure f\n return\n.function f a\n halt";
    assembly::assemble(&Arc::new(Source::new("sample", text))).unwrap().bytecode().clone()
}

#[test]
fn the_verifier_refuses_broken_tables() {
    type Damage = fn(&mut Bytecode);
    let cases: [(Damage, &str); 21] = [
        (|it| it.modules.clear(), "no module to run"),
        (|it| it.modules[0].body = FunctionId(9), "no function 9"),
        (|it| it.modules[0].body = FunctionId(1), "body"),
        (|it| it.modules.push(it.modules[0].clone()), "two modules"),
        (|it| it.constants[0] = Const::Text(TextId(99)), "no name 99"),
        (|it| it.globals[0].initial = Some(Const::Text(TextId(99))), "no name 99"),
        (|it| it.globals[0].name = TextId(99), "no name 99"),
        (|it| it.globals[0].visibility = Visibility::Module(ModuleId(1)), "no module 1"),
        (|it| it.functions[1].name = TextId(99), "no name 99"),
        (|it| it.functions[1].module = ModuleId(1), "no module 1"),
        (|it| it.functions[1].params = u32::MAX, "at most 16777215 parameters"),
        (|it| it.functions[0].method = true, "takes and captures nothing"),
        (|it| it.functions[0].rest = true, "'rest' needs a parameter"),
        (|it| it.functions[0].spans.clear(), "line information"),
        (|it| it.functions[0].code[0] = Op::Const(ConstId(1)), "no constant 1"),
        (|it| it.functions[0].code[1] = Op::GetField(TextId(u32::MAX)), "no name 4294967295"),
        (|it| it.functions[0].code[2] = Op::SetGlobal(GlobalId(1)), "no global 1"),
        (|it| it.functions[0].code[3] = Op::Closure(FunctionId(2), 0), "no function 2"),
        (|it| it.functions[0].code[3] = Op::Closure(FunctionId(0), 0), "cannot be made a closure"),
        (|it| it.functions[0].code[4] = Op::Jump(Target(5)), "no instruction 5"),
        (|it| it.functions[1].push(Op::Jump(Target(7)), Span::default()), "no instruction 7"),
    ];
    for (damage, expected) in cases {
        let mut bytecode = sample();
        damage(&mut bytecode);
        let refusal = verify(bytecode).unwrap_err().to_string();
        assert!(refusal.contains(expected), "expected {expected:?} in {refusal:?}");
    }
}

#[test]
fn the_verifier_gives_depths_and_tidies_up() {
    let mut bytecode = sample();
    bytecode.constants[0] = Const::Float(f64::from_bits(u64::MAX));
    bytecode.functions[1].push(Op::Dup, Span::default());
    bytecode.functions[1].catches.push(Catch { start: Target(1), end: Target(2), target: Target(1), depth: 1000 });
    let verified = verify(bytecode).unwrap();
    assert_eq!(verified.depths(FunctionId(0)), [0, 1, 1, 0, 1]);
    assert_eq!(verified.depths(FunctionId(1)), [1, UNREACHABLE]);
    assert!(verified.bytecode().functions[1].catches.is_empty());
    assert!(matches!(verified.bytecode().constants[0], Const::Float(nan) if nan.to_bits() == f64::NAN.to_bits()));
}
