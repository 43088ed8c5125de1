//! The bar for a long `parallel_map`.

use std::time::Duration;

use indicatif::{HumanCount, HumanDuration, ProgressBar, ProgressStyle};
use weft::tools::Progress;

/// A bar on standard error, while it is shown.
#[derive(Default)]
pub struct Bar(Option<ProgressBar>);

impl Progress for Bar {
    fn show(&mut self, done: usize, count: usize, elapsed: Duration) {
        let bar = self.0.get_or_insert_with(|| {
            let style = ProgressStyle::with_template("parallel_map [{bar:30}] {wide_msg}");
            ProgressBar::new(count as u64)
                .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> "))
        });
        let left = Duration::try_from_secs_f64(elapsed.as_secs_f64() * (count - done) as f64 / done as f64);
        let estimate = left.map(|left| format!(", about {} left", HumanDuration(left))).unwrap_or_default();
        bar.set_position(done as u64);
        bar.set_message(format!("{} of {}{estimate}", HumanCount(done as u64), HumanCount(count as u64)));
    }

    fn hide(&mut self) {
        self.0.take().inspect(ProgressBar::finish_and_clear);
    }
}
