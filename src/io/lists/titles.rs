//! What the title of a column says.

use anyhow::{Result, bail};

/// A title such as `X (mm)`, `x [m]` or `x_m`, as its word and its unit.
pub(super) fn word_and_unit(title: &str) -> (String, String) {
    let title = title.trim_start_matches(['#', ' ']).trim_matches('"').to_lowercase();
    let (word, unit) = title.split_once(['(', '[', '_', ' ', '/', '\r', '\n']).unwrap_or((&title, ""));
    (word.to_owned(), unit.trim_matches(['(', '[', ')', ']', ' ', '/', '\n']).to_owned())
}

/// In lower case.
pub(super) fn words(title: &str) -> Vec<String> {
    let words = title.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    words.map(str::to_lowercase).collect()
}

pub(super) fn mentions(title: &str, wanted: &[&str]) -> bool {
    words(title).iter().any(|word| wanted.contains(&word.as_str()))
}

/// The column whose title has one of `wanted` and none of `unwanted`. Of several, the one that starts with it.
pub(super) fn find(titles: &[String], wanted: &[&str], unwanted: &[&str]) -> Result<Option<usize>> {
    let fits = |&index: &usize| mentions(&titles[index], wanted) && !mentions(&titles[index], unwanted);
    let all = Vec::from_iter((0..titles.len()).filter(fits));
    let leading =
        Vec::from_iter(all.iter().copied().filter(|&index| mentions(&words(&titles[index])[0], wanted)));
    match (&all[..], &leading[..]) {
        (&[only], _) | (_, &[only]) => Ok(Some(only)),
        (&[first, second, ..], _) => {
            bail!("both `{}` and `{}` could be the {}; rename one", titles[first], titles[second], wanted[0])
        }
        _ => Ok(None),
    }
}

/// The columns that have one of these titles, but for case, spaces and marks, in the order of `wanted`.
pub(super) fn called(titles: &[String], wanted: &[&str]) -> Vec<usize> {
    let column = |name: &&str| titles.iter().position(|title| words(title).concat() == *name);
    wanted.iter().filter_map(column).collect()
}
