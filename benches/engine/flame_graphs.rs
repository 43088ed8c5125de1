//! Writes a flame graph for each benchmark that runs under `--profile-time`.

use std::fs::{self, File};
use std::path::Path;

use criterion::profiler::Profiler;
use pprof::{ProfilerGuard, ProfilerGuardBuilder};

#[derive(Default)]
pub struct FlameGraphs(Option<ProfilerGuard<'static>>);

impl Profiler for FlameGraphs {
    fn start_profiling(&mut self, _: &str, _: &Path) {
        // Unwinding from a signal is not safe inside these libraries.
        let builder = ProfilerGuardBuilder::default().frequency(997).blocklist(&["libc", "libgcc", "pthread", "vdso"]);
        self.0 = Some(builder.build().unwrap());
    }

    fn stop_profiling(&mut self, _: &str, folder: &Path) {
        let report = self.0.take().unwrap().report().build().unwrap();
        fs::create_dir_all(folder).unwrap();
        report.flamegraph(File::create(folder.join("flamegraph.svg")).unwrap()).unwrap();
    }
}
