//! The `LIKE` operator. It tracks every position that the pattern so far can have reached, so
//! that no pattern makes it backtrack.

pub(super) fn matches(text: &str, pattern: &str) -> bool {
    let text: Vec<char> = text.chars().collect();
    let mut reached = vec![false; text.len() + 1];
    reached[0] = true;
    let mut symbols = pattern.chars();
    while let Some(symbol) = symbols.next() {
        let mut next = vec![false; reached.len()];
        if matches!(symbol, '*' | '&' | '$') {
            let mut is_running = false;
            for at in 0..reached.len() {
                is_running |= reached[at];
                let may_stop = match symbol {
                    '*' => true,
                    '&' => at == text.len(),
                    _ => text.get(at).is_none_or(|&found| found == ' '),
                };
                next[at] |= is_running && may_stop;
                // `$` is a word, and may take the space that ends it: 'a b' is like '$$' and '$ $'.
                if symbol == '$' && is_running && may_stop && at < text.len() {
                    next[at + 1] = true;
                }
                is_running &= !(symbol == '$' && may_stop);
            }
        } else {
            let is_negated = symbol == '!';
            let symbol = if is_negated {
                symbols.next().unwrap_or(symbol)
            } else {
                symbol
            };
            let escaped = if symbol == '\\' { symbols.next() } else { None };
            for (at, &found) in text.iter().enumerate() {
                let fits =
                    escaped.map_or_else(|| fits_one(symbol, found), |literal| literal == found);
                next[at + 1] = reached[at] && fits != is_negated;
            }
        }
        reached = next;
    }
    reached[text.len()]
}

fn fits_one(symbol: char, found: char) -> bool {
    match symbol {
        '@' => found.is_alphabetic(),
        '^' => found.is_uppercase(),
        '#' => found.is_ascii_digit(),
        '?' => true,
        literal => literal == found,
    }
}
