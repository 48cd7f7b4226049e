//! What the spelling of a Rust type says about a field. A macro sees no more than that.

use proc_macro2::{Group, TokenStream, TokenTree};
use quote::ToTokens;
use stepmap_codegen::derive::{BoundCount, BoundType, DeclaredType};
use stepmap_codegen::view::ValueType;
use syn::{GenericArgument, Ident, PathArguments, Type};

/// The types that are values as they are, by the names that users write.
const PLAIN: [(&str, ValueType); 7] = [
    ("String", ValueType::Text),
    ("Text", ValueType::Translated),
    ("f64", ValueType::Real),
    ("i64", ValueType::Integer),
    ("bool", ValueType::Boolean),
    ("Measure", ValueType::Measure),
    ("Value", ValueType::Raw),
];
/// Names that could be taken for an enum's.
const OTHER_PRIMITIVES: [&str; 14] = [
    "char", "f32", "i8", "i16", "i32", "i128", "isize", "str", "u8", "u16", "u32", "u64", "u128",
    "usize",
];

/// How many values a field holds.
#[derive(Clone, Copy, PartialEq)]
pub enum Wrapper {
    Bare,
    Option,
    Vec,
    /// `[T; N]` or `Option<[T; N]>`, with the length if it is a literal.
    Array(Option<u32>),
}

/// What each value of a field is.
pub enum Element {
    Plain(ValueType),
    /// `Ref<T>`.
    Reference(TokenStream),
    /// `Id` or `Ref<Id>`.
    AnyReference,
    /// Any other name; the compiler checks that it is an enum that derives `ArmObject`.
    Enum(TokenStream),
    Unsupported,
}

pub struct FieldType {
    /// As written, to be marked in errors and repeated in signatures.
    pub tokens: TokenStream,
    pub wrapper: Wrapper,
    pub element: Element,
}

/// The name under which users write a value of this type, unless it is an enum or a reference.
pub fn plain_name(ty: &ValueType) -> Option<&'static str> {
    let found = PLAIN.iter().find(|(_, plain)| plain == ty);
    found.map(|(name, _)| *name)
}

/// The last name of a type and its type arguments.
fn parts(ty: &Type) -> Option<(String, Vec<&Type>)> {
    match ty {
        // What a `macro_rules!` passes on as `$ty` is in an invisible group.
        Type::Group(group) => parts(&group.elem),
        Type::Paren(paren) => parts(&paren.elem),
        Type::Path(path) if path.qself.is_none() => {
            let last = path.path.segments.last()?;
            let arguments = match &last.arguments {
                PathArguments::None => Vec::new(),
                PathArguments::AngleBracketed(list) => {
                    let types = list.args.iter().map(|argument| match argument {
                        GenericArgument::Type(ty) => Some(ty),
                        _ => None,
                    });
                    types.collect::<Option<_>>()?
                }
                PathArguments::Parenthesized(_) => return None,
            };
            let first = &path.path.segments[0].ident;
            // This is how a user's own `Value` or `Text` is told from stepmap's.
            let is_own = first == "self" || first == "super" || first == "crate";
            let prefix = if is_own && arguments.is_empty() {
                "::"
            } else {
                ""
            };
            Some((format!("{prefix}{}", last.ident), arguments))
        }
        _ => None,
    }
}

/// The tokens of a type with `Self` spelled out, since they are used in other items' `impl`s.
fn without_self(tokens: TokenStream, owner: &Ident) -> TokenStream {
    let replace = |token| match token {
        TokenTree::Ident(ident) if ident == "Self" => owner.clone().into(),
        TokenTree::Group(group) => {
            Group::new(group.delimiter(), without_self(group.stream(), owner)).into()
        }
        token => token,
    };
    tokens.into_iter().map(replace).collect()
}

impl Element {
    pub fn new(ty: &Type, owner: &Ident) -> Self {
        let spelled = |ty: &Type| without_self(ty.to_token_stream(), owner);
        let Some((name, arguments)) = parts(ty) else {
            return Self::Unsupported;
        };
        match (name.as_str(), &arguments[..]) {
            ("Id", []) => Self::AnyReference,
            ("Ref", [target]) if matches!(Self::new(target, owner), Self::AnyReference) => {
                Self::AnyReference
            }
            ("Ref", [target]) => Self::Reference(spelled(target)),
            (name, []) if !OTHER_PRIMITIVES.contains(&name) => {
                match PLAIN.into_iter().find(|(plain, _)| *plain == name) {
                    Some((_, plain)) => Self::Plain(plain),
                    None => Self::Enum(spelled(ty)),
                }
            }
            _ => Self::Unsupported,
        }
    }

    pub fn is_reference(&self) -> bool {
        matches!(self, Self::Reference(_) | Self::AnyReference)
    }

    /// What it tells the planner.
    pub fn bound(&self) -> BoundType {
        match self {
            Self::Plain(ValueType::Translated) => BoundType::Translated,
            Self::Plain(ValueType::Text) => BoundType::Declared(DeclaredType::Text),
            Self::Plain(ValueType::Real) => BoundType::Declared(DeclaredType::Real),
            Self::Plain(ValueType::Integer) => BoundType::Declared(DeclaredType::Integer),
            Self::Plain(ValueType::Boolean) => BoundType::Declared(DeclaredType::Boolean),
            Self::Plain(_) | Self::Unsupported => BoundType::Declared(DeclaredType::Unknown),
            Self::Reference(_) => BoundType::Reference,
            Self::AnyReference => BoundType::AnyReference,
            Self::Enum(_) => BoundType::Enum,
        }
    }
}

/// The element type of an array, and its length if that is a literal.
fn as_array(ty: &Type) -> Option<(&Type, Option<u32>)> {
    match ty {
        Type::Group(group) => as_array(&group.elem),
        Type::Array(array) => Some((
            &array.elem,
            array.len.to_token_stream().to_string().parse().ok(),
        )),
        _ => None,
    }
}

impl FieldType {
    pub fn new(ty: &Type, owner: &Ident) -> Self {
        let (name, arguments) = parts(ty).unwrap_or_default();
        let (wrapper, element) = match (name.as_str(), &arguments[..]) {
            ("Option", [element]) => (Wrapper::Option, *element),
            ("Vec", [element]) => (Wrapper::Vec, *element),
            _ => (Wrapper::Bare, ty),
        };
        let array = as_array(element).filter(|_| wrapper != Wrapper::Vec);
        let (wrapper, element) = array.map_or((wrapper, element), |(element, length)| {
            (Wrapper::Array(length), element)
        });
        let element = match Element::new(element, owner) {
            Element::Enum(_) if array.is_some() => Element::Unsupported,
            element => element,
        };
        Self {
            tokens: ty.to_token_stream(),
            wrapper,
            element,
        }
    }
}

impl Wrapper {
    /// The spelling of a field of such members.
    pub fn around(self, element: &str) -> String {
        match self {
            Self::Bare => element.to_owned(),
            Self::Option => format!("Option<{element}>"),
            Self::Vec | Self::Array(None) => format!("Vec<{element}>"),
            Self::Array(Some(length)) => format!("[{element}; {length}]"),
        }
    }

    pub fn bound(self) -> BoundCount {
        match self {
            Self::Bare => BoundCount::One,
            Self::Option => BoundCount::Optional,
            Self::Vec | Self::Array(_) => BoundCount::Many,
        }
    }
}
