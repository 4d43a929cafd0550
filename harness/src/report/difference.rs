//! Finds the part in which two printed values differ.

use super::text::{QUOTED, clean, clip, width};

/// The most lines of a message that are shown.
const MOST_LINES: usize = 30;
/// A label such as `right: ` is no longer than this.
const LONGEST_LABEL: usize = 12;

fn is_word(letter: char) -> bool {
    letter.is_alphanumeric() || matches!(letter, '.' | '-' | '\'' | '"')
}

/// Whether the two are short lists of the same items. In long ones it helps more to show the place.
pub(super) fn is_reordering(a: &str, b: &str) -> bool {
    fn items(text: &str) -> Option<Vec<&str>> {
        let (inside, mut depth) = (text.strip_prefix('[')?.strip_suffix(']')?, 0);
        let ends_item = |letter: char| {
            depth += i32::from("([{".contains(letter)) - i32::from(")]}".contains(letter));
            letter == ',' && depth == 0
        };
        let mut items: Vec<&str> = inside.split(ends_item).map(str::trim).collect();
        items.sort_unstable();
        Some(items)
    }
    a.len() <= 100 && items(a).is_some_and(|mine| Some(mine) == items(b))
}

/// The lengths of the start and the end that `a` and `b` share, cut back to whole words.
fn shared(a: &str, b: &str) -> (usize, usize) {
    let same = |(a, b): &(char, char)| a == b;
    // A word that is itself long is cut where it differs.
    let whole = |length: usize, cut: usize| if length - cut < 24 { cut } else { length };
    let start: usize = a.chars().zip(b.chars()).take_while(same).map(|(letter, _)| letter.len_utf8()).sum();
    let goes_on = [a, b].iter().any(|text| text[start..].starts_with(is_word));
    let start = if goes_on { whole(start, a[..start].trim_end_matches(is_word).len()) } else { start };
    let ends = a[start..].chars().rev().zip(b[start..].chars().rev());
    let end: usize = ends.take_while(same).map(|(letter, _)| letter.len_utf8()).sum();
    let began = [a, b].iter().any(|text| text[start..text.len() - end].ends_with(is_word));
    (start, if began { whole(end, a[a.len() - end..].trim_start_matches(is_word).len()) } else { end })
}

/// The start that `text` shares with `other`, what it has of its own, and the end that it shares.
pub(super) fn split<'a>(text: &'a str, other: &str) -> [&'a str; 3] {
    let (start, end) = if text == other { (text.len(), 0) } else { shared(text, other) };
    [&text[..start], &text[start..text.len() - end], &text[text.len() - end..]]
}

/// What `text` has where `other` has something else.
pub(super) fn differing<'a>(text: &'a str, other: &str) -> &'a str {
    split(text, other)[1].trim_matches([',', ' '])
}

/// `text` in at most `columns`, showing the place where it first differs from `other`.
pub(super) fn window(text: &str, other: &str, columns: usize) -> String {
    if width(text) <= columns {
        return text.to_owned();
    }
    let start = if text == other { 0 } else { shared(text, other).0 };
    match text[..start].char_indices().rev().nth(columns / 6) {
        Some((from, _)) if width(&text[..start]) > columns / 2 => clip(&format!("…{}", &text[from..]), columns),
        _ => clip(text, columns),
    }
}

/// As much of `text` as a sentence quotes, around the place where it first differs from `other`.
pub(super) fn quote_beside(text: &str, other: &str) -> String {
    window(&clean(text), &clean(other), QUOTED)
}

/// A subject's message, line by line. An assertion prints two long values on neighbouring lines, so a long line shows
/// where it differs from its longer neighbour.
pub(super) fn quote_lines(message: &str) -> String {
    let lines: Vec<&str> = message.lines().filter(|line| !line.trim().is_empty()).collect();
    let quoted = |place: usize| {
        let neighbours = [place.checked_sub(1), Some(place + 1)].into_iter().filter_map(|place| lines.get(place?));
        let (label, text) = labelled(lines[place]);
        let other = neighbours.max_by_key(|line| line.len()).map_or(text, |line| labelled(line).1);
        clean(label) + &quote_beside(text, other)
    };
    let more = (lines.len() > MOST_LINES).then(|| "…".to_owned());
    (0..lines.len().min(MOST_LINES)).map(quoted).chain(more).collect::<Vec<_>>().join("\n")
}

/// Splits off a start such as `left: ` or `+ `.
fn labelled(line: &str) -> (&str, &str) {
    let after_colon = line.find(": ").filter(|&colon| colon <= LONGEST_LABEL).map(|colon| colon + 2);
    let after_sign = (line.starts_with("+ ") || line.starts_with("- ")).then_some(2);
    line.split_at(after_sign.or(after_colon).unwrap_or(0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_whole_words() {
        assert_eq!(differing("{k: [1, 3]}", "{k: [3]}"), "1");
        assert_eq!(differing("{k: [3]}", "{k: [1, 3]}"), "");
        assert_eq!(differing("{a: 2, b: 1}", "{b: 1}"), "a: 2");
        assert_eq!(differing("[1, 2]", "[1]"), "2");
        assert_eq!(differing("x: 0.61", "x: 0.62"), "0.61");
    }

    #[test]
    fn an_assertion_keeps_its_lines_and_shows_where_its_values_differ() {
        let list = |last: u32| format!("[{}{last}]", "5, ".repeat(500));
        let quoted = quote_lines(&format!("assertion failed\n  left: {}\n right: {}", list(777), list(888)));
        let lines: Vec<&str> = quoted.lines().collect();
        assert_eq!(lines[0], "assertion failed");
        assert!(lines[1].starts_with("  left: …") && lines[1].ends_with("777]"), "{quoted}");
        assert!(lines[2].starts_with(" right: …") && lines[2].ends_with("888]"), "{quoted}");
    }

    #[test]
    fn only_whole_items_are_reordered() {
        assert!(is_reordering("[(a, 1), (b, 2)]", "[(b, 2), (a, 1)]"));
        assert!(!is_reordering("[(a, 1), (b, 2)]", "[(a, 2), (b, 1)]"));
        assert!(!is_reordering("(1, 2)", "(2, 1)"));
    }

    #[test]
    fn a_window_shows_a_difference_wherever_it_is() {
        for place in (0..900).step_by(7) {
            let list = |odd: usize| {
                format!("{:?}", (0..900).map(|item| if item == place { odd } else { 5 }).collect::<Vec<_>>())
            };
            let shown = window(&list(777), &list(888), 40);
            assert!(shown.contains("777") && width(&shown) <= 40, "{shown}");
        }
    }
}
