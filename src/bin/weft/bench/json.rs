//! Reports as versioned JSON.

use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use weft::{Error, ErrorKind};

use super::report::Report;
use super::stats::Ratio;
use super::summary;

/// Raised when a field is removed or changes its meaning. Files of every earlier version must still open.
const VERSION: u32 = 1;

#[derive(Deserialize)]
struct Header {
    weft_bench_version: u32,
}

/// What follows the report is derived from it, for other tools to read.
#[derive(Serialize)]
struct Saved<'a> {
    weft_bench_version: u32,
    #[serde(flatten)]
    report: &'a Report,
    ratios: Vec<Value>,
    means: Vec<Value>,
    warnings: Vec<String>,
}

pub fn write(report: &Report) -> String {
    let figures = |ratio: Ratio| json!({ "value": ratio.value(), "interval": ratio.interval() });
    let pairs = report.trials.iter().flat_map(|trial| report.peers.iter().map(move |peer| (trial, &peer.name)));
    let ratios = pairs.filter_map(|(trial, peer)| {
        Some(json!({ "name": trial.subject.name, "peer": peer, "ratio": figures(report.ratio(trial, peer)?) }))
    });
    let means = summary::means(report).into_iter().map(|mean| {
        json!({ "group": mean.group, "peer": mean.peer.name, "workloads": mean.workloads, "ratio": mean.ratio.map(figures) })
    });
    let saved = Saved {
        weft_bench_version: VERSION,
        report,
        ratios: ratios.collect(),
        means: means.collect(),
        warnings: summary::warnings(report),
    };
    serde_json::to_string_pretty(&saved).expect("every key is a string") + "\n"
}

pub fn open(path: &Path) -> weft::Result<Report> {
    let bytes = std::fs::read(path).map_err(|error| super::failed_to("read", path, &error))?;
    parse(&bytes).map_err(|why| Error::new(ErrorKind::Compile, format!("Cannot use '{}': {why}.", path.display())))
}

fn parse(bytes: &[u8]) -> Result<Report, String> {
    let malformed = |error| format!("it is not a result of weft bench ({error})");
    let text = weft::tools::decode(bytes.to_vec());
    let version = serde_json::from_str::<Header>(&text).map_err(malformed)?.weft_bench_version;
    if version > VERSION {
        return Err(format!("its format is version {version}, and this Weft reads up to version {VERSION}"));
    }
    let report: Report = serde_json::from_str(&text).map_err(malformed)?;
    let is_series = |times: &[f64]| !times.is_empty() && times.iter().all(|time| *time > 0.0);
    for (trial, entry) in report.entries() {
        if entry.samples().is_some_and(|samples| !is_series(&samples.wall) || !is_series(&samples.cpu)) {
            return Err(format!("the times of {} are missing or not positive", trial.subject.name));
        }
    }
    Ok(report)
}

#[cfg(test)]
pub mod tests {
    use super::*;
    use crate::bench::report::{Measurement, Samples};

    /// A file of version 1 with invented times. It must never change.
    const VERSION_1: &str = include_str!("../../../../tests/fixtures/bench-v1.json");

    pub fn fixture() -> Report {
        parse(VERSION_1.as_bytes()).unwrap()
    }

    pub fn samples(report: &mut Report, trial: usize, entry: usize) -> &mut Samples {
        let Measurement::Timed(samples) = &mut report.trials[trial].entries[entry].result else { panic!("it failed") };
        samples
    }

    #[test]
    fn version_1_opens_and_survives_a_round_trip() {
        let written: Value = serde_json::from_str(&write(&fixture())).unwrap();
        let original: serde_json::Map<String, Value> = serde_json::from_str(VERSION_1).unwrap();
        for (key, value) in &original {
            assert_eq!(&written[key], value, "{key}");
        }
    }

    #[test]
    fn a_file_that_an_editor_saved_again_opens() {
        let marked = format!("\u{feff}{VERSION_1}");
        for bytes in [marked.encode_utf16().flat_map(u16::to_le_bytes).collect(), marked.into_bytes()] {
            assert_eq!(write(&parse(&bytes).unwrap()), write(&fixture()));
        }
    }

    #[test]
    fn a_bad_file_is_refused_with_its_cause() {
        let refusal = |text: &str| parse(text.as_bytes()).err().unwrap();
        assert!(refusal(r#"{"weft_bench_version": 2}"#).contains("version 2"));
        assert!(refusal(&VERSION_1[..200]).contains("not a result of weft bench"));
        assert!(refusal(&VERSION_1.replacen("[0.1, 0.101, 0.099]", "[]", 1)).contains("asharp/fib.lox"));
    }
}
