//! A short campaign of the fuzzer within one process, as an emulator of another machine needs it.

use weft::Language;
use weft::fuzz::{CONFIGURATIONS, Choices, Comparer, Comparison, Family};

#[test]
#[cfg_attr(debug_assertions, ignore = "the unit tests of the fuzzer cover a build without optimisation")]
fn the_vm_agrees_with_the_reference() {
    let scratch = tempfile::tempdir().unwrap();
    let mut comparer = Comparer::new(scratch.path().into());
    for language in Language::all() {
        for round in 0..48 {
            let (family, number) = Family::of_round(round);
            let program = family.program(language, number, &mut Choices::for_case(3, round));
            let comparison = comparer.compare(&program, CONFIGURATIONS);
            let agrees = matches!(comparison, Comparison::Finished | Comparison::Failed | Comparison::Endless);
            assert!(agrees, "{comparison:#?}\n{program}");
        }
    }
}
