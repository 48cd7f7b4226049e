//! Recognises a function that fetches a derived attribute from another instance: it collects
//! the users of its parameter with `USEDIN`, and returns one attribute of the first of them.

use super::lexer::{Kind, Token};
use crate::declarations::BackingDecl;

/// The function that an expression calls, if the expression is `function(SELF)` and no more.
pub(super) fn called_on_self<'a>(expression: &[Token<'a>]) -> Option<&'a str> {
    let words: Vec<&str> = unbracketed(expression).map(|token| token.text).collect();
    match words[..] {
        [function, "self"] | [function, "self", "\\", _] => Some(function),
        _ => None,
    }
}

/// `function` runs from the function's name to before `END_FUNCTION`.
pub(super) fn of_function<'a>(function: &[Token<'a>]) -> Option<BackingDecl<'a>> {
    let tokens: Vec<&Token<'a>> = unbracketed(function).collect();
    let words: Vec<&str> = tokens.iter().map(|token| token.text).collect();
    let [_, parameter, ":", ..] = words[..] else {
        return None;
    };
    let after = |keyword: &'static str| {
        let places = (0..words.len()).filter(|&at| words[at] == keyword);
        places.map(|at| at + 1).collect::<Vec<_>>()
    };

    let [call] = after("usedin")[..] else {
        return None;
    };
    let statement = words[..call]
        .rsplit(|word| matches!(*word, ";" | "local"))
        .next()?;
    let ([users, .., ":=", "usedin"] | [users, .., ":=", "bag_to_set", "usedin"]) = *statement
    else {
        return None;
    };
    if !words[call..].starts_with(&[parameter, ","]) {
        return None;
    }
    // The role is 'schema.entity.attribute', often written as a sum of its parts.
    let mut role = tokens[call + 2..]
        .iter()
        .take_while(|token| token.kind == Kind::Quoted || token.text == "+")
        .flat_map(|token| token.text.split(['\'', '.', '+']))
        .filter(|part| !part.is_empty());
    let (_schema, entity, link) = (role.next()?, role.next()?, role.next()?);

    let mut returns = after("return");
    returns.retain(|&at| !words[at..].starts_with(&["?", ";"]));
    let [returned] = returns[..] else { return None };
    match words[returned..].strip_prefix(&[users, "[", "1", "]"])? {
        [".", value, ";", ..] | ["\\", _, ".", value, ";", ..] => Some(BackingDecl {
            entity,
            link,
            value,
        }),
        _ => None,
    }
}

/// Schemas bracket the idiom as they like, such as `:= (USEDIN(..))` in AP203's second edition.
/// It has no operator whose meaning a bracket could change.
fn unbracketed<'t, 'a>(tokens: &'t [Token<'a>]) -> impl Iterator<Item = &'t Token<'a>> {
    tokens
        .iter()
        .filter(|token| !matches!(token.text, "(" | ")"))
}
