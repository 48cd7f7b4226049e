//! Rust names for the names in tables, whatever those are.

use heck::{ToShoutySnakeCase, ToSnakeCase, ToUpperCamelCase};
use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;
use stepmap_schema::Map;
use syn::ext::IdentExt;

/// How many characters of a table's text go into a name.
const MAX_LENGTH: usize = 100;

/// The names taken in one Rust scope.
#[derive(Default)]
pub struct Scope {
    /// Each name, and the last number that was tried after it. A library has thousands of one name.
    taken: Map<String, usize>,
}

/// The words of a text, in ASCII; signs that could be all of a literal are spelled out.
fn words(text: &str) -> String {
    let spell = |character: char| match character {
        '+' => " plus ".to_owned(),
        _ if character.is_ascii_alphanumeric() => character.to_string(),
        _ => " ".to_owned(),
    };
    let mut words = String::new();
    for letter in text.chars().take(MAX_LENGTH) {
        words += &spell(letter);
    }
    words
}

impl Scope {
    /// Keeps a name from being given out.
    pub fn reserve(&mut self, name: &Ident) {
        self.taken.get_or_insert(name.unraw().to_string(), 1);
    }

    /// An identifier in snake case as it is, or with a number if it is taken.
    pub fn exact(&mut self, name: &str) -> Ident {
        self.unique(name, "value_", "_")
    }

    /// `UpperCamelCase`.
    pub fn camel(&mut self, text: &str) -> Ident {
        self.unique(&words(text).to_upper_camel_case(), "Value", "")
    }

    /// `snake_case`.
    pub fn snake(&mut self, text: &str) -> Ident {
        self.unique(&words(text).to_snake_case(), "value_", "_")
    }

    /// `SHOUTY_SNAKE_CASE`.
    pub fn shouty(&mut self, text: &str) -> Ident {
        self.unique(&words(text).to_shouty_snake_case(), "VALUE_", "_")
    }

    fn unique(&mut self, name: &str, prefix: &str, separator: &str) -> Ident {
        let name = match name {
            "Self" | "self" | "super" | "crate" => format!("{name}_"),
            _ if name.starts_with(|first: char| first.is_ascii_alphabetic()) => name.to_owned(),
            _ => format!("{prefix}{name}").trim_end_matches('_').to_owned(),
        };
        let mut free = name.clone();
        while self.taken.contains_key(&free) {
            let number = self.taken.get_or_insert(name.clone(), 0);
            *number += 1;
            free = format!("{}{separator}{number}", name.trim_end_matches('_'));
        }
        self.taken.insert(free.clone(), 1);
        identifier(&free).unwrap_or_else(|| Ident::new(&free, Span::call_site()))
    }
}

/// The identifier for a name, raw if it is a keyword; `None` if it can be none.
pub fn identifier(name: &str) -> Option<Ident> {
    // `gen` is reserved only from edition 2024 on, which syn does not know of.
    let plain = syn::parse_str::<Ident>(name).ok().filter(|_| name != "gen");
    plain.or_else(|| syn::parse_str(&format!("r#{name}")).ok())
}

/// The lint to allow if one of these names is made of single letters, as that for `a_b_c` is.
pub fn acronym_lint<'a>(names: impl IntoIterator<Item = &'a Ident>) -> Option<TokenStream> {
    let is_acronym =
        |name: String| name.len() > 2 && name.as_bytes().iter().all(u8::is_ascii_uppercase);
    let has_one = names.into_iter().any(|it| is_acronym(it.to_string()));
    has_one.then(|| quote!(clippy::upper_case_acronyms))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_text_gives_a_distinct_identifier() {
        let mut scope = Scope::default();
        let names = [
            "type", "self", "gen", "3d shape", "", "ä", "a b", "a_b", "A-B",
        ]
        .map(|text| scope.snake(text).to_string());
        assert_eq!(
            names,
            [
                "r#type",
                "self_",
                "r#gen",
                "value_3d_shape",
                "value",
                "value_2",
                "a_b",
                "a_b_2",
                "a_b_3"
            ]
        );
        assert_eq!(
            ["self", "self", "2"].map(|text| scope.camel(text).to_string()),
            ["Self_", "Self2", "Value2"]
        );
    }
}
