//! Guesses what a misspelt name stands for.

/// The choice that `word` is probably a misspelling of.
pub(crate) fn closest<'a>(word: &str, choices: &[&'a str]) -> Option<&'a str> {
    let word = word.to_lowercase();
    let likeness = |choice: &str| strsim::normalized_damerau_levenshtein(&word, &choice.to_lowercase());
    let best = choices.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
    best.copied().filter(|choice| likeness(choice) >= 0.6)
}
