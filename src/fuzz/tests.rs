use std::ops::Range;

use super::*;
use crate::lang::Language;

fn programs(language: Language, family: Family, cases: Range<u64>) -> impl Iterator<Item = Program> {
    cases.map(move |case| family.program(language, case, &mut Choices::for_case(1, case)))
}

/// Bytes as a fuzzing engine might give them.
fn noise(case: u64, length: usize) -> Vec<u8> {
    let mut choices = Choices::for_case(2, case);
    (0..length).map(|_| choices.below(256) as u8).collect()
}

#[test]
fn a_seed_fixes_the_programs() {
    for language in Language::all() {
        let [first, again, later] =
            [0..3, 0..3, 3..6].map(|cases| Vec::from_iter(programs(language, Family::General, cases)));
        assert_eq!(first, again);
        assert!(first.iter().all(|program| !later.contains(program)));
    }
}

#[test]
fn the_vm_agrees_with_the_reference() {
    let scratch = tempfile::tempdir().unwrap();
    let mut comparer = Comparer::new(scratch.path().into());
    for program in Language::all().flat_map(|language| programs(language, Family::General, 0..15)) {
        let comparison = comparer.compare(&program, CONFIGURATIONS);
        assert!(matches!(comparison, Comparison::Finished | Comparison::Failed), "{comparison:#?}\n{program}");
    }
    assert!(comparer.coverage()["handlers"].values().filter(|ran| **ran).count() > 100);
}

#[test]
fn it_agrees_in_every_other_family() {
    let scratch = tempfile::tempdir().unwrap();
    let mut comparer = Comparer::new(scratch.path().into());
    for family in [Family::Loops, Family::Shapes, Family::Memory, Family::Mutants] {
        let mut finished = 0;
        for program in Language::all().flat_map(|language| programs(language, family, 0..3)) {
            match comparer.compare(&program, CONFIGURATIONS) {
                Comparison::Finished => finished += 1,
                Comparison::Failed | Comparison::Endless => {}
                other => panic!("{other:#?}\n{program}"),
            }
        }
        assert!(finished >= 6, "{finished} {family} programs finish");
    }
}

#[test]
fn large_programs_are_large_and_accepted() {
    for language in Language::all() {
        let programs = Vec::from_iter(programs(language, Family::Large, 0..16));
        assert!(programs.iter().any(|program| program.main.len() > 10_000), "{language}");
        for program in programs {
            assert!(program.parse("".as_ref()).is_ok(), "{program}");
        }
    }
}

#[test]
fn a_saved_program_says_how_it_is_tested() {
    for program in [Family::Large, Family::Memory].map(|it| programs(Language::Scheme, it, 0..1).next().unwrap()) {
        assert_eq!(Program::new(Language::Scheme, &program.text()), program);
    }
}

#[test]
fn a_mutant_may_come_of_a_script() {
    let script = "var marker = 1; // A remark.\nprint marker + 2;\n";
    let mutants = Vec::from_iter((0..30).map(|case| mutant(Language::Lox, &[script], &mut Choices::for_case(1, case))));
    assert!(mutants.iter().any(|it| it.main.contains("var marker") && !it.main.contains("print marker + 2;")));
    assert!(mutants.iter().all(|it| !it.main.contains("remark")));
}

#[test]
fn most_programs_run_to_their_end_and_some_fail() {
    let scratch = tempfile::tempdir().unwrap();
    let mut comparer = Comparer::new(scratch.path().into());
    for language in Language::all() {
        let finishes = |program: &Program| match comparer.compare(program, &[]) {
            Comparison::Finished => true,
            Comparison::Failed | Comparison::Endless => false,
            other => panic!("{other:#?}\n{program}"),
        };
        let finished = programs(language, Family::General, 0..100).filter(finishes).count();
        assert!((80..100).contains(&finished), "{finished} of 100 {language} programs finish");
    }
}

#[test]
fn nearly_all_portable_lox_has_one_right_result() {
    let is_settled = |program: &Program| Expectation::of(program, "".as_ref()).unwrap().is_some();
    assert!(programs(Language::Lox, Family::Portable, 0..40).filter(is_settled).count() >= 36);
}

#[test]
fn a_program_shrinks_to_its_cause() {
    let error_of = |program: &Program| {
        let error = observe::Observation::of_reference(&program.parse("".as_ref()).ok()?, program).error?;
        error.lines().next().map(String::from)
    };
    for language in [Language::Lox, Language::Cvm, Language::Scheme] {
        let shows_fault =
            |program: &Program| error_of(program).is_some_and(|error| error == "Operands must be numbers.");
        let program = programs(language, Family::General, 0..1000).find(shows_fault).unwrap();
        let shrunk = shrink(program, |program| Some(shows_fault(program)));
        assert!(shows_fault(&shrunk) && shrunk.main.len() < 100, "{shrunk}");
    }
}

#[test]
fn shrinking_takes_away_the_scaffolding() {
    let shrunk = |text: &str, ending: &str| {
        let shows_fault = |program: &Program| {
            let Ok(tree) = program.parse("".as_ref()) else { return false };
            let run = observe::Observation::of_reference(&tree, program);
            run.error.is_none() && run.output.ends_with(ending)
        };
        shrink(Program::new(Language::Lox, text), |program| Some(shows_fault(program)))
    };
    let lifted = shrunk("class Holder {\nrun(a) {\nreturn 27;\n}\n}\nprint Holder().run(0);\n", "27\n");
    assert_eq!(lifted.main, "print 27;\n");
    let bare = shrunk("class Holder {\ninit(a, b) {}\n}\nprint Holder(1, 2);\n", " instance\n");
    assert_eq!(Vec::from_iter(features(&bare)), ["class"], "{bare}");
}

#[test]
fn the_targets_take_any_bytes() {
    for (case, length) in (0..).zip([0, 1, 7, 40, 40, 300, 300, 300, 300, 2000]) {
        let bytes = noise(case, length);
        targets::differential(&bytes);
        targets::front_ends(&bytes);
        targets::bytecode_readers(&bytes);
        targets::mutated_bytecode(&bytes);
    }
}

#[test]
fn mutation_changes_code_that_still_verifies() {
    let program = programs(Language::Lox, Family::General, 0..1).next().unwrap();
    let before = compare::build(&program.parse("".as_ref()).unwrap(), true).unwrap();
    let after = mutate::mutate((*before).clone(), &mut Choices::for_case(1, 0));
    let mut functions = before.bytecode().functions.iter().zip(&after.bytecode().functions);
    assert!(functions.any(|(before, after)| before.code != after.code));
}
