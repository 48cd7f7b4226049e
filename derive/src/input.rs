//! A struct and its `#[aim(..)]` attributes, parsed and checked for what needs no schema.

use heck::ToSnakeCase;
use proc_macro2::{Span, TokenStream};
use quote::ToTokens;
use stepmap_codegen::derive::{BoundField, BoundType};
use stepmap_codegen::view::suggestion;
use syn::ext::IdentExt;
use syn::{Attribute, DeriveInput, Error, Fields, Ident, LitStr, Token};

use crate::errors::{Errors, with_help};
use crate::field_type::FieldType;

/// How a key of `#[aim(..)]` is written.
#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Flag,
    Once,
    Repeated,
}

const STRUCT_KEYS: &[(&str, Form)] = &[
    ("entity", Form::Once),
    ("condition", Form::Repeated),
    ("default", Form::Repeated),
    ("schema", Form::Once),
    ("table", Form::Repeated),
    ("arm", Form::Once),
    ("object", Form::Once),
];
const FIELD_KEYS: &[(&str, Form)] = &[
    ("path", Form::Once),
    ("rename", Form::Once),
    ("kind", Form::Flag),
    ("skip", Form::Flag),
];

/// The keys that the attributes of one item state, with their values; a flag's is empty.
pub struct Keys(Vec<(&'static str, LitStr)>);

impl Keys {
    /// `item` is what messages call the item, such as "a field".
    pub fn parse(
        attributes: &[Attribute],
        item: &str,
        known: &[(&'static str, Form)],
    ) -> syn::Result<Self> {
        let mut keys = Self(Vec::new());
        for attribute in attributes.iter().filter(|it| it.path().is_ident("aim")) {
            attribute.parse_nested_meta(|meta| {
                let name = meta.path.require_ident()?;
                let Some(&(key, form)) = known.iter().find(|(key, _)| name == key) else {
                    return Err(meta.error(unknown_key(&name.to_string(), item, known)));
                };
                let value = match (form, meta.input.peek(Token![=])) {
                    (Form::Flag, false) => LitStr::new("", name.span()),
                    (Form::Flag, true) => return Err(meta.error(format!("`{key}` takes no value"))),
                    (_, true) => meta.value()?.parse()?,
                    (_, false) => return Err(meta.error(format!("expected `{key} = \"..\"`"))),
                };
                if form != Form::Repeated && keys.get(key).is_some() {
                    return Err(Error::new(name.span(), format!("`{key}` is stated twice")));
                }
                keys.0.push((key, value));
                Ok(())
            })?;
        }
        Ok(keys)
    }

    fn all(&self, key: &str) -> Vec<LitStr> {
        let stated = self.0.iter().filter(|(name, _)| *name == key);
        stated.map(|(_, value)| value.clone()).collect()
    }

    pub fn get(&self, key: &str) -> Option<LitStr> {
        self.all(key).pop()
    }

    fn check_not_blank(&self) -> syn::Result<()> {
        let is_blank = |(key, value): &&(&str, LitStr)| {
            !FIELD_KEYS.contains(&(key, Form::Flag)) && value.value().trim().is_empty()
        };
        match self.0.iter().find(is_blank) {
            Some((key, value)) => Err(Error::new(value.span(), format!("`{key}` is empty"))),
            None => Ok(()),
        }
    }
}

fn unknown_key(name: &str, item: &str, known: &[(&str, Form)]) -> String {
    let names = || known.iter().map(|(key, _)| *key);
    let listed: Vec<String> = names().map(|key| format!("`{key}`")).collect();
    let help = suggestion(name, names())
        .or_else(|| (!listed.is_empty()).then(|| format!("it takes {}", listed.join(", "))));
    with_help(format!("{item} has no key `{name}`"), help)
}

/// A name that the user may state, and where it comes from.
pub struct Name {
    pub text: String,
    pub span: Span,
}

impl Name {
    fn new(stated: Option<LitStr>, derived: String, span: Span) -> Self {
        let (text, span) = stated.map_or((derived, span), |name| (name.value(), name.span()));
        Self {
            text: text.to_lowercase(),
            span,
        }
    }
}

pub struct Struct {
    pub ident: Ident,
    /// The ARM name.
    pub object: Name,
    pub entity: Option<LitStr>,
    pub conditions: Vec<LitStr>,
    pub defaults: Vec<LitStr>,
    pub schema: Option<LitStr>,
    pub tables: Vec<LitStr>,
    pub arm: Option<LitStr>,
    pub fields: Vec<Field>,
    pub skipped: Vec<(Ident, TokenStream)>,
}

/// A field that is not skipped.
pub struct Field {
    pub ident: Ident,
    pub visibility: TokenStream,
    /// The ARM name.
    pub attribute: Name,
    pub ty: FieldType,
    pub path: Option<LitStr>,
    /// Whether its value is which alternative an instance is.
    pub is_kind: bool,
}

impl Field {
    /// What the planner needs to know of it.
    pub fn bound(&self) -> BoundField {
        BoundField {
            attribute: self.attribute.text.clone(),
            count: self.ty.wrapper.bound(),
            ty: if self.is_kind {
                BoundType::Kind
            } else {
                self.ty.element.bound()
            },
            has_path: self.path.is_some(),
        }
    }

    /// Whether it tells the cases of the object's own instance apart.
    pub fn is_own_kind(&self) -> bool {
        self.is_kind && self.path.is_none()
    }
}

impl Struct {
    pub fn parse(item: &DeriveInput, fields: &Fields) -> syn::Result<Self> {
        let keys = Keys::parse(&item.attrs, "a struct", STRUCT_KEYS)?;
        keys.check_not_blank()?;
        let ident = item.ident.clone();
        let snake_case = ident.unraw().to_string().to_snake_case();
        let mut input = Self {
            object: Name::new(keys.get("object"), snake_case, ident.span()),
            entity: keys.get("entity"),
            conditions: keys.all("condition"),
            defaults: keys.all("default"),
            schema: keys.get("schema"),
            tables: keys.all("table"),
            arm: keys.get("arm"),
            fields: Vec::new(),
            skipped: Vec::new(),
            ident,
        };
        let mut errors = Errors::default();
        match (&input.entity, input.tables.is_empty(), &input.arm) {
            (None, true, _) => errors.on(
                &input.ident,
                "say what the object is stored as: `#[aim(entity = \"..\")]`, or `#[aim(table = \"..\")]`",
            ),
            (Some(entity), false, _) => errors.on(
                entity,
                "the table says what the entity is; `condition` can narrow it",
            ),
            (_, true, Some(arm)) => errors.on(arm, "an ARM schema applies only to a `table`"),
            _ => {}
        }
        if let Fields::Unnamed(fields) = fields {
            let message = "the fields of an application object need names";
            return Err(Error::new_spanned(fields, message));
        }
        for field in fields {
            errors.ok(input.add(field));
        }
        errors.finish().map(|()| input)
    }

    fn add(&mut self, field: &syn::Field) -> syn::Result<()> {
        let keys = Keys::parse(&field.attrs, "a field", FIELD_KEYS)?;
        keys.check_not_blank()?;
        let Some(ident) = field.ident.clone() else {
            return Ok(());
        };
        if let Some(skip) = keys.get("skip") {
            if keys.0.len() > 1 {
                return Err(Error::new(
                    skip.span(),
                    "a skipped field takes no other key",
                ));
            }
            self.skipped.push((ident, field.ty.to_token_stream()));
            return Ok(());
        }
        let field = Field {
            attribute: Name::new(keys.get("rename"), ident.unraw().to_string(), ident.span()),
            visibility: field.vis.to_token_stream(),
            ty: FieldType::new(&field.ty, &self.ident),
            path: keys.get("path"),
            is_kind: keys.get("kind").is_some(),
            ident,
        };
        if self.tables.is_empty() && field.path.is_none() && !field.is_kind {
            let message = "say where the field is stored, with `#[aim(path = \"..\")]`, or leave it out, with `#[aim(skip)]`";
            return Err(Error::new(field.ident.span(), message));
        }
        let Name { text, span } = &field.attribute;
        if let Some(other) = self.field(text) {
            let message = format!("`{}` is the attribute `{text}` already", other.ident);
            return Err(Error::new(*span, message));
        }
        self.fields.push(field);
        Ok(())
    }

    /// The field for an ARM attribute.
    pub fn field(&self, attribute: &str) -> Option<&Field> {
        let is_named = |field: &&Field| field.attribute.text == attribute;
        self.fields.iter().find(is_named)
    }
}
