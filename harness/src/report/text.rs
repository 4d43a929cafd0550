//! Text that fits its columns, and that a terminal takes as text whatever a subject prints.

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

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

pub(super) fn width(text: &str) -> usize {
    text.width()
}

pub(super) fn pad(text: &str, columns: usize) -> String {
    format!("{text}{}", " ".repeat(columns.saturating_sub(width(text))))
}

/// The longest start of `text` that fits.
pub(super) fn head(text: &str, columns: usize) -> &str {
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
    let (mut lines, mut rest) = (Vec::new(), text);
    loop {
        let fits = head(rest, columns.max(2));
        if fits.len() == rest.len() {
            lines.push(rest.to_owned());
            return lines;
        }
        let end = if rest[fits.len()..].starts_with(' ') {
            fits.len()
        } else {
            fits.rfind(' ').filter(|&end| end > 0).unwrap_or(fits.len())
        };
        lines.push(rest[..end].to_owned());
        rest = rest[end..].strip_prefix(' ').unwrap_or(&rest[end..]);
    }
}

/// Wrapped lines, each indented and ended.
pub(crate) fn paragraph(text: &str, indent: usize) -> String {
    wrap(text, COLUMNS - indent).iter().map(|line| format!("{:indent$}{line}\n", "")).collect()
}

/// "1 op", "2,000 ops".
pub(crate) fn count(number: impl TryInto<u64>, one: &str, many: &str) -> String {
    let number = number.try_into().unwrap_or(u64::MAX);
    let digits = number.to_string();
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    format!("{} {}", groups.join(","), if number == 1 { one } else { many })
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::subject::{Decisions, Rng};

    #[test]
    fn wrapping_fits_and_loses_nothing_but_spaces() {
        let mut rng = Rng::new(2);
        for _ in 0..500 {
            let text: String =
                (0..rng.below(120)).map(|_| rng.pick(&['a', 'b', ' ', '界', 'é', '\n', '\x1b'])).collect();
            let (text, columns) = (clean(&text), 2 + rng.below(30));
            let lines = wrap(&text, columns);
            assert!(lines.iter().all(|line| width(line) <= columns && !line.contains(char::is_control)));
            assert_eq!(lines.concat().replace(' ', ""), text.replace(' ', ""));
            assert!(width(&clip(&text, columns)) <= columns);
        }
    }
}
