//! Tells which words of a declaration name other declarations, by the words around them. In
//! `product : product;` the first word is an attribute, and only the second is an entity.

use super::library::{Item, Kind};
use crate::express::lexer::{self, Token};
use crate::{PushAll, Set};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// The declaration cannot do without it: a supertype, an attribute's type, a called function.
    Needed,
    /// One of a list from which it may be left out: a member of a select, a subtype in a
    /// constraint, an entity that a rule is for.
    Listed,
    /// A bare name in an expression: a constant or a procedure, unless it is an inherited
    /// attribute or an enumeration's item.
    Value,
}

/// The places of those words among the item's tokens, without its own name.
pub(super) fn mentions(item: &Item<'_, '_>) -> Vec<(usize, Role)> {
    let tokens = item.tokens;
    let is_word = |at: &usize| tokens[*at].kind == lexer::Kind::Word;
    let word = |at: usize| tokens.get(at).map_or("", |token| token.text);
    let first_semicolon = tokens.iter().position(|token| token.text == ";");
    let body = match item.kind {
        Kind::Algorithm => 2,
        Kind::Constant => 1,
        Kind::SubtypeConstraint => tokens.len(),
        Kind::Entity | Kind::Type | Kind::Rule => first_semicolon.unwrap_or(0),
    };

    let mut found = Vec::new();
    let mut role = (item.kind == Kind::Type).then_some(Role::Needed);
    for at in (2..body).filter(is_word) {
        match (word(at - 1), word(at)) {
            (_, "subtype") => role = Some(Role::Needed),
            (_, "supertype" | "select" | "for") => role = Some(Role::Listed),
            (_, "enumeration") => role = None,
            ("based_on", _) => found.push((at, Role::Needed)),
            _ => found.push_all(role.map(|role| (at, role))),
        }
    }

    let rule_is_for: Set<&str> = match item.kind {
        Kind::Rule => found.iter().map(|&(at, _)| word(at)).collect(),
        _ => Set::default(),
    };
    let locals = locals(&tokens[body..]);
    let mut in_rules = false;
    for at in (body.max(1)..tokens.len()).filter(is_word) {
        let (before, name, after) = (word(at - 1), word(at), word(at + 1));
        // After these, `label : name;` has an attribute and no type.
        in_rules |= name == "where" || (before, name) == (";", "unique");
        let is_type = matches!(before, ":" | "of" | "optional" | "unique")
            && matches!(after, ";" | ")" | ":=" | "for")
            && !in_rules;
        let role = match (before, after) {
            (".", _) => continue,
            ("\\", _) | (_, "(") => Role::Needed,
            // `INVERSE .. FOR entity.attribute`
            ("for", ".") if item.kind == Kind::Entity => Role::Needed,
            _ if is_type => Role::Needed,
            _ if locals.contains(name) => continue,
            _ if rule_is_for.contains(name) => Role::Needed,
            _ => Role::Value,
        };
        found.push((at, role));
    }
    found
}

/// The attributes, variables and labels that `a, b :` and `a <*` declare.
fn locals<'a>(tokens: &[Token<'a>]) -> Set<&'a str> {
    let mut names = Set::default();
    let mut declares = false;
    for pair in tokens.windows(2).rev() {
        declares = match pair[1].text {
            ":" | "<*" => true,
            "," => declares,
            _ => declares && pair[0].text == ",",
        };
        if declares {
            names.insert(pair[0].text);
        }
    }
    names
}
