//! For each object a static that describes it, and for each field a static with its two functions.
//! Subtypes share the fields that they inherit unchanged.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote};

use stepmap_schema::{Map, Set};

use super::functions::{method_call, pair, slice, writer};
use super::symbols::{Symbols, chosen, number, shape};
use crate::calls::Calls;
use crate::compilation::Compilation;

use crate::plan::{Evidence, Field, Object, Origin};
use crate::vectors::{CollectVec, Slices};

/// Collects the items of the private module. They expect `stepmap::rt::prelude` in scope.
pub struct Mapping<'a> {
    pub(super) symbols: Symbols<'a>,
    pub(super) calls: Calls<'a>,
    /// The schema's name, unless it is built in.
    own_schema: Option<&'a str>,
    /// The Rust type of each object that is implemented elsewhere.
    external: &'a Map<String, TokenStream>,
    /// The objects that get all their rows here.
    pub(super) generated: Set<&'a String>,
    objects: Map<String, Ident>,
    rows: Map<&'a Field, Ident>,
}

/// Takes the items of the module, a paragraph at a time.
pub type Sink<'s> = &'s mut dyn FnMut(TokenStream);

impl<'a> Mapping<'a> {
    pub fn new(compilation: &'a Compilation, external: &'a Map<String, TokenStream>) -> Self {
        Self {
            symbols: Symbols::new(compilation.schema()),
            calls: Calls::new(compilation.schema()),
            own_schema: Some(compilation.aim.name()).filter(|_| compilation.builtin.is_none()),
            external,
            generated: Set::default(),
            objects: Map::default(),
            rows: Map::default(),
        }
    }

    /// The name of the static that describes an object.
    pub fn object_name(&mut self, object: &str) -> Ident {
        let name = || self.symbols.scope.shouty(&format!("{object} object"));
        self.objects
            .get_or_insert_with(object.to_owned(), name)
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
        let fields = object.fields.iter().chain(&object.copies);
        let rows = fields.map(|it| self.row(it, sink)).collect_vec();
        let (creation, mut chain) = (self.creation(object), TokenStream::new());
        if let Some(Evidence { all, any, subtypes }) = &object.evidence {
            chain.extend(call_with(
                "claimed_with_all",
                &all.map_vec(|&it| number(it)),
            ));
            let any = any.iter().map(|it| slice(&it.map_vec(|&it| number(it))));
            chain.extend(quote!(#(.claimed_with_any(#any))*));
            let subtypes = subtypes.iter().filter(|it| self.generated.contains(it));
            chain.extend(self.call_with_objects("or_claimed_as", &subtypes.collect_vec()));
        }
        let sources = object.copied_fields().map_vec(|&it| number(it));
        chain.extend(call_with("with_copies", &sources));
        chain.extend(creation);
        sink(self.describe(object, &rows, chain));
    }

    fn call_with_objects(&mut self, method: &str, objects: &[&String]) -> TokenStream {
        let names = objects.map_vec(|it| self.object_name(it));
        call_with(method, &names.map_vec(|it| quote!(&#it)))
    }

    /// The static of an object with these rows. Without the calls `more`, it is only recognised.
    pub fn describe(&mut self, object: &Object, rows: &[Ident], more: TokenStream) -> TokenStream {
        let (name, arm_name) = (self.object_name(&object.name), &object.name);
        let mut chain = call_with("subtype_of", &object.supertypes);
        if let Some(pattern) = &object.pattern {
            let entities = pattern.covering_entities();
            let entities = slice(&entities.map_vec(|&it| self.symbols.entity(it)));
            let test = self.reading(&self.calls.test(pattern, &object.given));
            chain.extend(quote!(.recognised_by(#entities, #test)));
        }
        let mut subtypes = object.differing_subtypes.map_vec(|it| it);
        subtypes.retain(|it| !self.external.contains_key(*it));
        chain.extend(self.call_with_objects("or_as", &subtypes));
        chain.extend(more);
        if let Some(schema) = self.own_schema {
            chain.extend(quote!(.in_schema(#schema)));
        }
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
        let defaults = object.defaults.map_vec(|(entity, steps)| {
            let name = format!("complete {}", self.symbols.schema.entity(*entity).name());
            let complete = self.writing(&name, steps);
            pair(self.symbols.entity(*entity), complete)
        });
        let (mut chain, order) = (quote!(.created_by(#create)), object.write_order());
        chain.extend(call_with("with_defaults", &defaults));
        if !order.is_sorted() {
            let order = order.map_vec(|&it| number(it));
            chain.extend(call_with("written_in_order", &order));
        }
        if object.is_read_back {
            chain.extend(quote!(.read_back()));
        }
        chain
    }

    fn row(&mut self, field: &'a Field, sink: Sink<'_>) -> Ident {
        if let Some(name) = self.rows.get(field) {
            return name.clone();
        }
        let (title, arm_name) = (title(field), &field.name);
        let name = self.symbols.scope.shouty(&format!("{title} row"));
        let read = self.reader(&title, &self.calls.read(field));
        let write = writer(&self.write(&title, field));
        let read_name = self.symbols.scope.snake(&format!("read {title}"));
        let write_name = self.symbols.scope.snake(&format!("write {title}"));
        let variant = |it| pair(field.variant_name(it), shape(&field.variants[it].ty));
        let variants = slice(&(0..field.variants.len()).map(variant).collect_vec());
        let count = format_ident!("{}", format!("{:?}", field.count));
        let identity = field.is_identity().then(|| quote!(.identity()));
        let inner = field.inner_place().map(|it| self.symbols.place(it));
        let kinds = field.required_in.as_slice().map_vec(|it| self.test(it));
        let (inner, absent) = (inner.iter(), field.absent.iter().map(chosen));
        let helpers = std::mem::take(&mut self.symbols.helpers);
        sink(quote! {
            static #name: Row = Row::new(#arm_name, Count::#count, #variants, #read_name, #write_name)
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
    match field.origin {
        Origin::Copy(_) => format!("{} {} copy", field.owner, field.name),
        _ => format!("{} {}", field.owner, field.name),
    }
}

/// `.method(&[a, b])`, or nothing if there are no items.
fn call_with(method: &str, items: &[impl ToTokens]) -> TokenStream {
    let call = (!items.is_empty()).then(|| method_call(method, &[slice(items)]));
    call.unwrap_or_default()
}
