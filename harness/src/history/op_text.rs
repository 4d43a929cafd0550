//! Compares texts, by which saved files know their ops. No verdict depends on it.

/// Equal but for the order of items between braces, which is how hash maps and sets print.
pub(crate) fn same_text(a: &str, b: &str) -> bool {
    a == b || (a.len() == b.len() && sorted(a) == sorted(b))
}

/// The text with the items between each pair of braces in order.
pub(crate) fn sorted(text: &str) -> String {
    // One entry for each open bracket: the bracket, and the items after it so far.
    let mut open: Vec<(char, Vec<String>)> = Vec::new();
    let (mut outside, mut quoted, mut escaped) = (String::new(), false, false);
    let mut letters = text.chars();
    while let Some(letter) = letters.next() {
        let mut piece = letter.to_string();
        match letter {
            '\'' if !quoted && is_char_literal(letters.as_str()) => piece.extend(letters.by_ref().take(2)),
            _ if quoted => (quoted, escaped) = (escaped || letter != '"', !escaped && letter == '\\'),
            '"' => quoted = true,
            '{' | '[' | '(' => {
                open.push((letter, vec![String::new()]));
                continue;
            }
            ',' => {
                if let Some((_, items)) = open.last_mut() {
                    items.push(String::new());
                    continue;
                }
            }
            '}' | ']' | ')' => {
                if let Some((bracket, items)) = open.pop() {
                    let mut items: Vec<&str> = items.iter().map(|item| item.trim()).collect();
                    if bracket == '{' {
                        items.sort_unstable();
                    }
                    piece = format!("{bracket}{}{letter}", items.join(","));
                }
            }
            _ => {}
        }
        open.last_mut().and_then(|(_, items)| items.last_mut()).unwrap_or(&mut outside).push_str(&piece);
    }
    if open.is_empty() { outside } else { text.to_owned() }
}

/// Whether `rest`, which follows a single quote, is one letter and another such quote.
fn is_char_literal(rest: &str) -> bool {
    !rest.starts_with('\\') && rest.chars().nth(1) == Some('\'')
}

#[cfg(test)]
mod tests {
    use super::same_text;

    #[test]
    fn only_the_order_between_braces_is_free() {
        assert!(same_text("Remove { ids: {(1, 2), (3, 4)} }", "Remove { ids: {(3, 4), (1, 2)} }"));
        for letter in ['"', '(', '{', '}', ',', '\'', '\\'] {
            assert!(same_text(&format!("Op({letter:?}, {{1, 2}})"), &format!("Op({letter:?}, {{2, 1}})")), "{letter}");
        }
        assert!(!same_text("Move(1, 2)", "Move(2, 1)"));
        assert!(!same_text("Set { to: [1, 2] }", "Set { to: [2, 1] }"));
        assert!(!same_text("Move { from: 1, to: 2 }", "Move { from: 2, to: 1 }"));
        assert!(!same_text(r#"Say("{a, b}")"#, r#"Say("{b, a}")"#));
        assert!(!same_text("Open(a", "Open(b"));
    }
}
