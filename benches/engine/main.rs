//! The suite's Weft programs in-process, compile time, and scaling over threads.

#[cfg(unix)]
mod flame_graphs;
#[path = "../../src/bin/weft/bench/startup.rs"]
mod startup;
#[path = "../../src/bin/weft/bench/suite.rs"]
mod suite;

use std::thread;
use std::time::Duration;

use criterion::{Criterion, SamplingMode, Throughput, criterion_group, criterion_main};
use weft::{Capture, Language, Program, Vm};

use suite::{Size, Workload};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// A program's text, and what it must print.
struct Script {
    name: String,
    text: String,
    output: String,
}

impl Script {
    /// The workloads. `cargo test --benches` runs each once in a debug build, so there they are tiny.
    fn suite() -> impl Iterator<Item = Self> {
        let size = if cfg!(debug_assertions) { Size::Test } else { Size::Quick };
        Workload::all().into_iter().map(move |workload| Self {
            text: workload.text(workload.extension(), size).unwrap(),
            output: workload.setting(size).output.clone(),
            name: workload.program,
        })
    }

    fn large() -> Self {
        let mut text = Vec::new();
        startup::write_large(&mut text, 100_000, false).unwrap();
        Self { name: "large.as".into(), text: String::from_utf8(text).unwrap(), output: startup::LARGE_OUTPUT.into() }
    }

    fn compile(&self) -> Program {
        Program::compile(Language::from_path(&self.name).unwrap(), &self.text).unwrap()
    }

    fn run(&self, program: &Program) {
        let output = Capture::new();
        Vm::builder().output(output.clone()).build().unwrap().run(program).unwrap();
        assert_eq!(output.take(), self.output, "{}", self.name);
    }
}

fn run(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("run");
    group.sampling_mode(SamplingMode::Flat);
    for script in Script::suite() {
        let program = script.compile();
        group.bench_function(&script.name, |bencher| bencher.iter(|| script.run(&program)));
    }
}

fn compile(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("compile");
    group.sampling_mode(SamplingMode::Flat);
    let is_long = |script: &Script| script.text.lines().count() > 100;
    for script in Script::suite().filter(is_long).chain([Script::large()]) {
        group.throughput(Throughput::Bytes(script.text.len() as u64));
        group.bench_function(&script.name, |bencher| bencher.iter(|| script.compile()));
    }
}

/// One program that only computes and one that allocates, each shared by all the threads.
fn threads(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("threads");
    group.sampling_mode(SamplingMode::Flat);
    for script in
        Script::suite().filter(|script| ["asharp/fib.lox", "asharp/binary_trees.lox"].contains(&&*script.name))
    {
        let program = script.compile();
        for count in [1, 2] {
            group.throughput(Throughput::Elements(count));
            group.bench_function(format!("{}/{count}", script.name), |bencher| {
                bencher.iter(|| {
                    thread::scope(|scope| {
                        for _ in 0..count {
                            scope.spawn(|| script.run(&program));
                        }
                    });
                });
            });
        }
    }
}

fn settings() -> Criterion {
    let brief = Criterion::default().warm_up_time(Duration::from_millis(500)).measurement_time(Duration::from_secs(2));
    #[cfg(unix)]
    let brief = brief.with_profiler(flame_graphs::FlameGraphs::default());
    brief.sample_size(20)
}

criterion_group! { name = benches; config = settings(); targets = run, compile, threads }
criterion_main!(benches);
