//! Recognises the set phrases by which a published table says what a case means.
//!
//! | Description | Truth | May be omitted |
//! |---|---|---|
//! | `If sorted is TRUE.` | true | no |
//! | `if value is false (mapping may be omitted if value is false)` | false | yes |
//! | `It has a true seal, which must never be omitted.` | none | no |
//!
//! A phrase counts only as a whole part of a sentence, never by a word in it.

use super::CaseMeaning;
use crate::vectors::CollectVec;

/// What a description says in set phrases. Only its first part can state the truth.
pub fn meaning(description: &str) -> CaseMeaning {
    let text = description.to_lowercase().replace('=', " = ");
    // The full stops of `.TRUE.` and `crate.sealed` end no sentence.
    let text = text.replace(".true.", "true").replace(".false.", "false");
    let text = text.replace(". ", ";");
    let mut parts = text.split([';', ',', '(', ')']).map(words).peekable();
    let truth = parts.peek().and_then(|words| stated_truth(words));
    CaseMeaning {
        truth,
        may_be_omitted: parts.any(|words| allows_omission(&words, truth)),
    }
}

fn words(text: &str) -> Vec<&str> {
    let bare = |word| str::trim_matches(word, ['.', ':', '\'', '"', '`', '‘', '’', '“', '”']);
    let words = text.split_whitespace().map(bare);
    words
        .filter(|word| !matches!(*word, "" | "the"))
        .collect_vec()
}

/// Reads `true`, `sorted = true` or `if value of sorted is set to true`.
fn stated_truth(words: &[&str]) -> Option<bool> {
    let (value, before) = words.split_last()?;
    let subject = match before {
        [subject @ .., "is", "set" | "equal", "to"]
        | [subject @ .., "has", "value"]
        | [subject @ .., "is" | "=" | "equals"] => subject,
        [] | ["if" | "when"] => &[],
        _ => return None,
    };
    let is_compound = |word: &&str| matches!(*word, "and" | "or" | "not" | "no" | "neither");
    let is_condition = matches!(subject, [] | [_] | ["if" | "when" | "where", ..]);
    let is_simple = is_condition && !subject.iter().any(is_compound);
    value.parse().ok().filter(|_| is_simple)
}

/// Reads `mapping may be omitted`, unless an `if` after it names the other truth.
fn allows_omission(words: &[&str], truth: Option<bool>) -> bool {
    let is_subject = |word: &&&str| matches!(**word, "then" | "this" | "mapping" | "path");
    match &words[words.iter().take_while(is_subject).count()..] {
        ["may" | "can", "be", "omitted", condition @ ..] => {
            stated_truth(condition).is_none_or(|named| truth == Some(named))
        }
        _ => false,
    }
}
