//! Recognises a function that fetches a derived attribute from another instance: it collects
//! the users of its parameter with `USEDIN`, and returns one attribute of the first of them.

use super::lexer::{Kind, Token};
use crate::declarations::BackingDecl;

/// The function that an expression calls, if the expression is `function(SELF)` and no more.
pub(super) fn called_on_self<'a>(expression: &[Token<'a>]) -> Option<&'a str> {
    match unbracketed(expression).1[..] {
        [function, "self"] | [function, "self", "\\", _] => Some(function),
        _ => None,
    }
}

/// `function` runs from the function's name to before `END_FUNCTION`.
pub(super) fn of_function<'a>(function: &[Token<'a>]) -> Option<BackingDecl<'a>> {
    let (kinds, words) = unbracketed(function);
    let [_, parameter, ":", ..] = words[..] else {
        return None;
    };
    let after = |keyword: &'static str| {
        let mut places = Vec::new();
        for (at, &word) in words.iter().enumerate() {
            if word == keyword {
                places.push(at + 1);
            }
        }
        places
    };

    let [call] = after("usedin")[..] else {
        return None;
    };
    let mut start = call;
    while start > 0 && !matches!(words[start - 1], ";" | "local") {
        start -= 1;
    }
    let ([users, .., ":=", "usedin"] | [users, .., ":=", "bag_to_set", "usedin"]) =
        words[start..call]
    else {
        return None;
    };
    if !matches!(words[call..], [first, ",", ..] if first == parameter) {
        return None;
    }
    // The role is 'schema.entity.attribute', often written as a sum of its parts.
    let mut role = Vec::new();
    for at in call + 2..words.len() {
        if kinds[at] != Kind::Quoted && words[at] != "+" {
            break;
        }
        for part in words[at].split(['\'', '.', '+']) {
            if !part.is_empty() {
                role.push(part);
            }
        }
    }
    let [_schema, entity, link, ..] = role[..] else {
        return None;
    };

    let mut returns = Vec::new();
    for at in after("return") {
        if !matches!(words[at..], ["?", ";", ..]) {
            returns.push(at);
        }
    }
    let [returned] = returns[..] else { return None };
    match words[returned..] {
        [bag, "[", "1", "]", ".", value, ";", ..]
        | [bag, "[", "1", "]", "\\", _, ".", value, ";", ..]
            if bag == users =>
        {
            Some(BackingDecl {
                entity,
                link,
                value,
            })
        }
        _ => None,
    }
}

/// The kinds and the texts of the tokens that are no brackets.
///
/// Schemas bracket the idiom as they like, such as `:= (USEDIN(..))` in AP203's second edition.
/// It has no operator whose meaning a bracket could change.
fn unbracketed<'a>(tokens: &[Token<'a>]) -> (Vec<Kind>, Vec<&'a str>) {
    let (mut kinds, mut words) = (Vec::new(), Vec::new());
    for token in tokens {
        if !matches!(token.text, "(" | ")") {
            kinds.push(token.kind);
            words.push(token.text);
        }
    }
    (kinds, words)
}
