//! The strings of a short form name the schemas that it imports from, as in
//! `'ACTION_SCHEMA.' + 'ACTION' IN TYPEOF(x)`. Once linked, everything is in the top schema.

use std::collections::HashMap;

use crate::express::lexer::Token;
use crate::short_form::LongForm;

/// The new value of each string that changes, by its offset. A sum of strings is taken as one,
/// and its first string gets the whole value.
pub(super) fn rewritten(long_form: &LongForm<'_>, original: &str) -> HashMap<usize, String> {
    let is_string = |token: &Token<'_>| token.text.starts_with('\'');
    let top = long_form.tokens[1].text;
    let mut strings = HashMap::new();
    let mut rest = &long_form.tokens[..];
    while let Some(start) = rest.iter().position(is_string) {
        let mut sum = vec![rest[start]];
        rest = &rest[start + 1..];
        while let [plus, next, after @ ..] = rest
            && plus.text == "+"
            && is_string(next)
        {
            sum.push(*next);
            rest = after;
        }
        let inside = |token: &Token<'_>| &original[token.at + 1..token.at + token.text.len() - 1];
        let text = sum.iter().map(inside).collect::<String>();
        let lower_case = text.to_ascii_lowercase();
        let mut parts: Vec<&str> = lower_case.split('.').collect();
        // A bare name counts only in upper case, as in `prefix := 'GEOMETRY_SCHEMA'`.
        if text.contains('\'') || (parts.len() == 1 && text != text.to_ascii_uppercase()) {
            continue;
        }
        if let Some(name) = (long_form.rename)(parts[0], parts.get(1).unwrap_or(&"")) {
            parts[0] = top;
            parts
                .iter_mut()
                .skip(1)
                .take(1)
                .for_each(|part| *part = &name);
            strings.extend(sum.iter().map(|token| (token.at, String::new())));
            strings.insert(sum[0].at, parts.join(".").to_ascii_uppercase());
        }
    }
    strings
}
