//! Tests of the code that the two engines share, where comparing them shows nothing: the built-ins and the front ends.
//!
//! A model works out in plain Rust what a script must print, for seeded data of every size.

mod containers;
mod cvm;
mod data;
mod expressions;
mod integers;
mod lists;
mod maps;
mod numbers;
mod quartz;
mod random;
mod scheme;
mod script;
mod shapes;
mod statements;
mod strings;
mod value;

use libtest_mimic::{Arguments, Failed, Trial};
use weft::Language::{self, ASharp, Cvm, Decaf, Lox, Quartz, Scheme};

use random::Random;
use script::Script;

/// A test's name, its languages, the built-ins that it covers, and the function that writes its scripts.
type Model = (&'static str, &'static [Language], &'static str, fn(&mut Script, &Random));

const C_LIKE: &[Language] = &[ASharp, Lox, Cvm, Decaf, Quartz];

const MODELS: &[Model] = &[
    ("list_changes", &[ASharp], "push pop insert remove reverse", lists::changes),
    ("list_queries", &[ASharp], "slice index_of join list min max", lists::queries),
    ("sorting", &[ASharp], "sort", lists::sorting),
    ("printed_forms", &[ASharp], "str type bool", lists::printed_forms),
    ("maps", &[ASharp], "has remove keys values len", maps::changes),
    ("sets", &[ASharp], "set add has remove copy union intersection difference", containers::sets),
    ("heaps", &[ASharp], "heap push pop peek", containers::heaps),
    ("traversals", &[ASharp], containers::TRAVERSALS, containers::traversals),
    ("texts_and_bytes", &[ASharp], containers::TEXTS_AND_BYTES, containers::texts_and_bytes),
    ("integers", &[ASharp], integers::FUNCTIONS, integers::arithmetic),
    ("string_parts", &[ASharp], "slice find starts_with ends_with len", strings::parts),
    ("string_rewrites", &[ASharp], "split replace trim upper lower repeat", strings::rewrites),
    ("string_building", &[ASharp, Lox, Cvm], "len chr ord", strings::building),
    ("string_literals", C_LIKE, "", strings::literals),
    ("streams", &[ASharp, Lox], "input getc write read_file write_file", strings::streams),
    ("maths", &[ASharp, Lox], numbers::MATHS, numbers::maths),
    ("numerals", &[ASharp, Lox], "str fixed float int bool type list", numbers::numerals),
    ("random", &[ASharp, Lox], "random seed_random", numbers::random),
    ("numbers", &[Cvm], "sqrt floor ceil round pow abs min max str int float bool type", cvm::numbers),
    ("texts", &[Cvm], "input int float min max", cvm::texts),
    ("values", &[Quartz], "array len", quartz::values),
    ("precedence", C_LIKE, "", expressions::precedence),
    ("chains", C_LIKE, "", expressions::chains),
    ("conversions", &[ASharp, Cvm, Decaf], "", expressions::conversions),
    ("control_flow", C_LIKE, "", statements::control_flow),
    ("branches", C_LIKE, "", shapes::branches),
    ("variables", C_LIKE, "", shapes::variables),
    ("closures_and_classes", &[ASharp, Lox], "", shapes::closures_and_classes),
    ("integers", &[Scheme], scheme::numbers::INTEGERS, scheme::numbers::integers),
    ("floats", &[Scheme], scheme::numbers::FLOATS, scheme::numbers::floats),
    ("lists", &[Scheme], scheme::lists::FIRST_ORDER, scheme::lists::first_order),
    ("list_walks", &[Scheme], scheme::lists::HIGHER_ORDER, scheme::lists::higher_order),
    ("streams", &[Scheme], "stream-car stream-cdr stream-null? stream-pair?", scheme::lists::streams),
    ("paths", &[Scheme], scheme::lists::PATHS, scheme::lists::paths),
    ("vectors", &[Scheme], scheme::sequences::VECTORS, scheme::sequences::vectors),
    ("strings", &[Scheme], scheme::sequences::STRINGS, scheme::sequences::strings),
    ("bytevectors", &[Scheme], scheme::libraries::BYTEVECTORS, scheme::libraries::bytevectors),
    ("hash_tables", &[Scheme], scheme::libraries::HASH_TABLES, scheme::libraries::hash_tables),
    ("srfi_1", &[Scheme], scheme::libraries::SRFI_1, scheme::libraries::srfi_1),
    ("characters", &[Scheme], scheme::text::CHARACTERS, scheme::text::characters),
    ("string_order", &[Scheme], scheme::text::ORDER, scheme::text::order),
    ("ports", &[Scheme], scheme::text::PORTS, scheme::text::ports),
    ("data", &[Scheme], scheme::datum::KINDS, scheme::datum::reading_and_writing),
    ("equality", &[Scheme], "equal? set-cdr!", scheme::datum::equality),
];

/// The built-ins that have no model, with the reason. The scripts under `tests/scripts` try them.
const EXCEPTIONS: &[(&str, &str)] = &[
    ("they read the clock", "clock current-second current-jiffy runtime"),
    ("they end the run", "exit emergency-exit error assert"),
    ("they pass on the host's arguments and streams", "args command-line print_error current-error-port"),
    ("each engine has its own, so the fuzzer compares them", "fiber yield resume done"),
    ("they end the run, and Scheme's leaves its winds first", "exit"),
    ("they read the environment", "get-environment-variable get-environment-variables"),
    (
        "they use files, in `tests/usage/scheme.rs`",
        "open-input-file open-binary-input-file open-output-file open-binary-output-file with-input-from-file \
         with-output-to-file load",
    ),
    (
        "each is a line of Scheme, or Guile has it differently",
        "call-with-input-string call-with-output-string with-output-to-string write-shared add1 sub1 \
         interaction-environment scheme-report-environment null-environment",
    ),
    ("it is a constant", "jiffies-per-second"),
    ("they are control flow, which Guile checks", "dynamic-wind force make-promise promise?"),
];

fn main() {
    let mut trials = Vec::new();
    for language in [ASharp, Lox, Cvm, Decaf, Quartz, Scheme] {
        let prefix = language.name();
        trials.push(Trial::test(format!("{prefix}::every_builtin_has_a_model"), move || check_coverage(language)));
        for (name, _, builtins, model) in models_of(language) {
            trials.push(Trial::test(format!("{prefix}::{name}"), move || {
                let mut script = Script::new(language, builtins.split_whitespace());
                model(&mut script, &Random::new(&format!("{prefix}::{name}")));
                script.finish();
                Ok(())
            }));
        }
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit()
}

fn models_of(language: Language) -> impl Iterator<Item = &'static Model> {
    MODELS.iter().filter(move |(_, languages, ..)| languages.contains(&language))
}

fn check_coverage(language: Language) -> Result<(), Failed> {
    let claims = models_of(language).map(|model| model.2).chain(EXCEPTIONS.iter().map(|exception| exception.1));
    let mut missing: Vec<_> = weft::tools::builtin_names(language).collect();
    if language == Scheme {
        let checked_by_guile = scheme::portable_words();
        missing.extend(scheme::prelude_names());
        missing.retain(|name| !checked_by_guile.iter().any(|word| word == name));
    }
    // Methods of two types may share a name, and then each needs a claim.
    for claim in claims.flat_map(str::split_whitespace) {
        missing.iter().position(|name| *name == claim).map(|index| missing.remove(index));
    }
    if missing.is_empty() { Ok(()) } else { Err(format!("no model covers {missing:?}").into()) }
}
