//! Times a case: a warm-up, then interleaved rounds, with every run's output checked.

use std::time::Duration;

use indicatif::ProgressBar;

use super::plan::{Case, Entrant};
use super::process::{Output, Purpose, Run};
use super::report::{Cause, Entry, Failure, Measurement, Samples, Trial};

/// How cases are timed.
pub struct Stopwatch {
    pub runs: u32,
    pub timeout: Duration,
    pub progress: ProgressBar,
}

impl Stopwatch {
    /// How far a case moves the progress bar.
    pub fn steps(&self, case: &Case) -> u64 {
        case.entrants.len() as u64 * (self.rounds(case) + 1)
    }

    pub fn measure(&self, case: &Case) -> weft::Result<Trial> {
        let mut expected = case.expected.clone();
        let mut entries = Vec::new();
        for entrant in &case.entrants {
            self.announce(case, entrant);
            let result = match self.warm_up(entrant, expected.as_ref())? {
                Ok(run) => {
                    expected.get_or_insert(run.output);
                    Measurement::Timed(Samples { peak_bytes: run.peak_bytes, ..Samples::default() })
                }
                Err(failure) => Measurement::Failed(failure),
            };
            entries.push(Entry { interpreter: entrant.name.clone(), result });
            if expected.is_none() {
                // Weft has failed on the user's script, so there is nothing to check the others against.
                break;
            }
        }
        for round in 0..self.rounds(case) as usize {
            // Each round starts one further along, so that none always runs first or last.
            for index in (0..entries.len()).map(|place| (place + round) % entries.len()).collect::<Vec<_>>() {
                let (entrant, result) = (&case.entrants[index], &mut entries[index].result);
                self.announce(case, entrant);
                let Measurement::Timed(samples) = result else { continue };
                match self.run(entrant, Purpose::Time, expected.as_ref())? {
                    Ok(run) => samples.record(run.wall, run.cpu),
                    Err(failure) => *result = Measurement::Failed(failure),
                }
            }
        }
        Ok(Trial { subject: case.subject.clone(), entries })
    }

    fn rounds(&self, case: &Case) -> u64 {
        u64::from(self.runs) * u64::from(case.repeat)
    }

    fn announce(&self, case: &Case, entrant: &Entrant) {
        self.progress.set_message(format!("{} on {}", case.subject.name, entrant.name));
        self.progress.inc(1);
    }

    /// The run that fills the caches is not timed, and gives the peak memory.
    fn warm_up(&self, entrant: &Entrant, expected: Option<&Output>) -> weft::Result<Result<Run, Failure>> {
        if let Some(prepare) = &entrant.prepare
            && let Err(failure) = prepare.run(Purpose::Time, self.timeout)?
        {
            return Ok(Err(failure));
        }
        self.run(entrant, Purpose::Memory, expected)
    }

    fn run(
        &self,
        entrant: &Entrant,
        purpose: Purpose,
        expected: Option<&Output>,
    ) -> weft::Result<Result<Run, Failure>> {
        Ok(entrant.command.run(purpose, self.timeout)?.and_then(|run| {
            match expected.and_then(|expected| run.output.difference(expected)) {
                Some(difference) => Err(Failure::new(Cause::WrongOutput, difference)),
                None => Ok(run),
            }
        }))
    }
}
