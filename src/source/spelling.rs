//! Guesses what a misspelt name was meant to be.

/// Suggests the candidate that `name` may be a misspelling of.
pub fn did_you_mean<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<String> {
    nearest(name, candidates).map(|nearest| format!("did you mean '{nearest}'?"))
}

/// The candidate that `name` is most likely a misspelling of, if any is close. Ties go to the first in the alphabet.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const LONGEST_COMPARED: usize = 64;
    let allowed = (name.len() + 1) / 3;
    let folded = name.to_lowercase();
    candidates
        .into_iter()
        .filter(|other| {
            *other != name && other.len() <= LONGEST_COMPARED && other.len().abs_diff(name.len()) <= allowed
        })
        .map(|other| (strsim::osa_distance(&folded, &other.to_lowercase()), other))
        .filter(|(distance, _)| *distance <= allowed)
        .min()
        .map(|(_, other)| other)
}
