//! How alike two printed ops are.

/// The text's words and numbers.
fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty())
}

/// How many words one has and the other lacks. `None`: they begin with different names, and so are different edits.
pub(super) fn distance(a: &str, b: &str) -> Option<usize> {
    let name = |text| words(text).next().filter(|word| text.starts_with(word) && word.starts_with(char::is_alphabetic));
    if name(a) != name(b) {
        return None;
    }
    let mut unmatched: Vec<&str> = words(b).collect();
    let mut lacking = 0;
    for word in words(a) {
        match unmatched.iter().position(|other| *other == word) {
            Some(place) => _ = unmatched.swap_remove(place),
            None => lacking += 1,
        }
    }
    Some(lacking + unmatched.len())
}
