//! Text that fits its columns, and that a terminal takes as text whatever a subject prints.

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

pub(crate) use crate::history::count;

pub(super) const COLUMNS: usize = 100;

/// The most of a subject's text that a sentence quotes.
pub(super) const QUOTED: usize = 400;

/// Escapes what would move the cursor, change colours or turn the line around.
pub(crate) fn clean(text: &str) -> String {
    let mut cleaned = String::with_capacity(text.len());
    for letter in text.chars() {
        let is_layout = matches!(letter, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}' | '\u{FFFE}' | '\u{FFFF}');
        if letter.is_control() || is_layout {
            cleaned.extend(letter.escape_default());
        } else {
            cleaned.push(letter);
        }
    }
    cleaned
}

pub(crate) fn width(text: &str) -> usize {
    text.width()
}

pub(super) fn pad(text: &str, columns: usize) -> String {
    format!("{text}{}", " ".repeat(columns.saturating_sub(width(text))))
}

/// The longest start of `text` that fits.
pub(crate) fn head(text: &str, columns: usize) -> &str {
    let mut used = 0;
    let end = text.char_indices().find(|(_, letter)| {
        used += letter.width().unwrap_or(0);
        used > columns
    });
    &text[..end.map_or(text.len(), |(index, _)| index)]
}

/// The longest end of `text` that fits.
pub(super) fn tail(text: &str, columns: usize) -> &str {
    let mut starts = text.char_indices().map(|(index, _)| &text[index..]);
    starts.find(|rest| width(rest) <= columns).unwrap_or_default()
}

pub(super) fn clip(text: &str, columns: usize) -> String {
    if width(text) <= columns { text.to_owned() } else { format!("{}…", head(text, columns.saturating_sub(1))) }
}

pub(super) fn quote(text: &str) -> String {
    clip(&clean(text), QUOTED)
}

/// Breaks at spaces, and within a word only if it is longer than a line.
pub(super) fn wrap(text: &str, columns: usize) -> Vec<String> {
    let options = textwrap::Options::new(columns.max(2)).word_splitter(textwrap::WordSplitter::NoHyphenation);
    textwrap::wrap(text, options).into_iter().map(String::from).collect()
}

/// Wrapped lines, each indented and ended.
pub(crate) fn paragraph(text: &str, indent: usize) -> String {
    wrap(text, COLUMNS - indent).iter().map(|line| format!("{:indent$}{line}\n", "")).collect()
}

/// "a, b and c".
pub(super) fn series(items: &[String], conjunction: &str) -> String {
    match items {
        [first @ .., last] if !first.is_empty() => format!("{} {conjunction} {last}", first.join(", ")),
        _ => items.concat(),
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Tone {
    Strong = 1,
    Faint = 2,
    Bad = 31,
    Good = 32,
    Unsure = 33,
}

/// Whether to colour.
#[derive(Clone, Copy)]
pub(super) struct Paint(pub bool);

impl Paint {
    pub fn with(self, tone: Tone, text: &str) -> String {
        if self.0 && !text.is_empty() { format!("\x1b[{}m{text}\x1b[0m", tone as u8) } else { text.to_owned() }
    }
}
