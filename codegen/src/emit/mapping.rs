//! For each object a static that describes it, and for each field a static with its two functions.
//! Subtypes share the fields that they inherit unchanged.

use std::collections::{BTreeMap, HashMap, HashSet};

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::functions::{slice, writer};
use super::symbols::{Symbols, chosen, number, shape};
use crate::calls::Calls;
use crate::compilation::Compilation;

use crate::plan::{Evidence, Field, Object, Origin};

/// Collects the items of the private module. They expect `stepmap::rt::prelude` in scope.
pub struct Mapping<'a> {
    pub(super) symbols: Symbols<'a>,
    pub(super) calls: Calls<'a>,
    /// The schema's name, unless it is built in.
    own_schema: Option<&'a str>,
    /// The Rust type of each object that is implemented elsewhere.
    external: BTreeMap<String, TokenStream>,
    /// The objects that get all their rows here.
    pub(super) generated: HashSet<&'a String>,
    objects: BTreeMap<String, Ident>,
    rows: HashMap<&'a Field, Ident>,
}

/// Takes the items of the module, a paragraph at a time.
pub type Sink<'s> = &'s mut dyn FnMut(TokenStream);

impl<'a> Mapping<'a> {
    pub fn new(compilation: &'a Compilation, external: BTreeMap<String, TokenStream>) -> Self {
        let schema = compilation.schema();
        let own_schema = compilation
            .builtin
            .is_none()
            .then(|| compilation.aim.name());
        let (generated, objects, rows) = Default::default();
        Self {
            symbols: Symbols::new(schema),
            calls: Calls::new(schema),
            own_schema,
            external,
            generated,
            objects,
            rows,
        }
    }

    /// The name of the static that describes an object.
    pub fn object_name(&mut self, object: &str) -> Ident {
        let name = || self.symbols.scope.shouty(&format!("{object} object"));
        self.objects
            .entry(object.to_owned())
            .or_insert_with(name)
            .clone()
    }

    /// Whether some item has used the static of an object.
    pub fn mentions(&self, object: &str) -> bool {
        self.objects.contains_key(object)
    }

    /// The call that keeps the instances of an object.
    pub(super) fn is_object(&mut self, object: &str) -> TokenStream {
        if let Some(path) = self.external.get(object) {
            return quote!(.is_target::<#path>());
        }
        let name = self.object_name(object);
        quote!(.is_object(&#name))
    }

    /// Adds an object with its fields.
    pub fn add(&mut self, object: &'a Object, sink: Sink<'_>) {
        let rows: Vec<Ident> = object
            .fields
            .iter()
            .chain(&object.copies)
            .map(|it| self.row(it, sink))
            .collect();
        let sources = slice(object.copied_fields().into_iter().map(number));
        let (copies, creation) = (
            (!object.copies.is_empty()).then(|| quote!(.with_copies(#sources))),
            self.creation(object),
        );
        let mut evidence = TokenStream::new();
        if let Some(Evidence { all, any, subtypes }) = &object.evidence {
            let indices = |fields: &Vec<usize>| slice(fields.iter().copied().map(number));
            let (all, any) = (
                Some(all)
                    .filter(|it| !it.is_empty())
                    .map(indices)
                    .into_iter(),
                any.iter().map(indices),
            );
            let subtypes: Vec<&String> = subtypes
                .iter()
                .filter(|it| self.generated.contains(it))
                .collect();
            let subtypes: Vec<Ident> = subtypes
                .into_iter()
                .map(|it| self.object_name(it))
                .collect();
            evidence.extend(quote!(#(.claimed_with_all(#all))* #(.claimed_with_any(#any))*));
            evidence
                .extend((!subtypes.is_empty()).then(|| quote!(.or_claimed_as(&[#(&#subtypes),*]))));
        }
        sink(self.describe(object, &rows, quote!(#evidence #copies #creation)));
    }

    /// The static of an object with these rows. Without `writing`, the object is only recognised.
    pub fn describe(
        &mut self,
        object: &Object,
        rows: &[Ident],
        writing: TokenStream,
    ) -> TokenStream {
        let (name, arm_name, supertypes) = (
            self.object_name(&object.name),
            &object.name,
            &object.supertypes,
        );
        let mut chain = TokenStream::from_iter(
            (!supertypes.is_empty()).then(|| quote!(.subtype_of(&[#(#supertypes),*]))),
        );
        if let Some(pattern) = &object.pattern {
            let entities = slice(
                pattern
                    .covering_entities()
                    .into_iter()
                    .map(|it| self.symbols.entity(it)),
            );
            let test = self.reading(&self.calls.test(pattern, &object.given));
            chain.extend(quote!(.recognised_by(#entities, #test)));
        }
        let own: Vec<&String> = object
            .differing_subtypes
            .iter()
            .filter(|it| !self.external.contains_key(*it))
            .collect();
        if !own.is_empty() {
            let subtypes = own.into_iter().map(|it| self.object_name(it));
            chain.extend(quote!(.or_as(&[#(&#subtypes),*])));
        }
        chain.extend(writing);
        chain.extend(self.own_schema.map(|schema| quote!(.in_schema(#schema))));
        let helpers = std::mem::take(&mut self.symbols.helpers);
        quote! {
            pub(super) static #name: ObjectType = ObjectType::new(#arm_name, &[#(&#rows),*]) #chain;
            #helpers
        }
    }

    fn creation(&mut self, object: &Object) -> TokenStream {
        let create = match &object.create {
            Ok(steps) if steps.is_empty() => self.writing("made by kind", steps),
            Ok(steps) => self.writing(&format!("create {}", object.name), steps),
            Err(reason) => return quote!(.read_only(#reason)),
        };
        let mut chain = quote!(.created_by(#create));
        if !object.defaults.is_empty() {
            let defaults = slice(object.defaults.iter().map(|(entity, steps)| {
                let complete = self.writing(
                    &format!("complete {}", self.symbols.schema.entity(*entity).name()),
                    steps,
                );
                let entity = self.symbols.entity(*entity);
                quote!((#entity, #complete))
            }));
            chain.extend(quote!(.with_defaults(#defaults)));
        }
        if !object.write_order().is_sorted() {
            let order = slice(object.write_order().into_iter().map(number));
            chain.extend(quote!(.written_in_order(#order)));
        }
        chain.extend(object.is_read_back.then(|| quote!(.read_back())));
        chain
    }

    fn row(&mut self, field: &'a Field, sink: Sink<'_>) -> Ident {
        if let Some(name) = self.rows.get(field) {
            return name.clone();
        }
        let title = title(field);
        let name = self.symbols.scope.shouty(&format!("{title} row"));
        let (read, write) = (
            self.reader(&title, &self.calls.read(field)),
            writer(&self.write(&title, field)),
        );
        let [read_name, write_name] =
            ["read", "write"].map(|verb| self.symbols.scope.snake(&format!("{verb} {title}")));
        let variants = (0..field.variants.len()).map(|index| field.variant_name(index));
        let shapes = field.variants.iter().map(|variant| shape(&variant.ty));
        let (arm_name, count) = (
            &field.name,
            format_ident!("{}", format!("{:?}", field.count)),
        );
        let identity = field.is_identity().then(|| quote!(.identity()));
        let inner = field
            .inner_place()
            .map(|place| self.symbols.place(place))
            .into_iter();
        let absent = field.absent.iter().map(chosen);
        let kinds = field
            .required_in
            .as_ref()
            .map(|kinds| self.test(kinds))
            .into_iter();
        let helpers = std::mem::take(&mut self.symbols.helpers);
        sink(quote! {
            static #name: Row = Row::new(#arm_name, Count::#count, &[#((#variants, #shapes)),*], #read_name, #write_name)
                #identity #(.inner(#inner))* #(.when_absent(#absent))* #(.required_in(#kinds))*;
            fn #read_name #read
            fn #write_name #write
            #helpers
        });
        self.rows.insert(field, name.clone());
        name
    }

    /// Adds the entities and attributes that all items have used.
    pub fn finish(mut self, sink: Sink<'_>) {
        sink(std::mem::take(&mut self.symbols.helpers));
        sink(self.symbols.definitions());
    }
}

/// Words to name the items of a field by.
pub fn title(field: &Field) -> String {
    let copy = if matches!(field.origin, Origin::Copy(_)) {
        " copy"
    } else {
        ""
    };
    format!("{} {}{copy}", field.owner, field.name)
}
