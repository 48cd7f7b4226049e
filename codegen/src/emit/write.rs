//! Spells write plans: a chain of `Draft` steps for each route, and the tests that pick one.

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use stepmap_schema::{EntityId, Order};

use super::Mapping;
use super::read::variant_name;
use super::symbols::{chosen, literal, slot};
use crate::plan::{Field, Step, Terminal, Write};
use crate::resolve::{Edge, Member, Node};

impl Mapping<'_> {
    /// The body of a field's write function.
    pub(super) fn write(&mut self, field: &Field) -> TokenStream {
        let body = match &field.writes[..] {
            [] => quote! { draft.refuse("its object cannot be written"); },
            [only] if only.guard.is_empty() => {
                let mut chain = self.labels(only);
                if let Some((node, table)) = &only.accepts {
                    let test = self.target_test(node, table.as_deref());
                    chain.extend(quote!(.expect_target(#test)));
                }
                self.route_statements(field, only, chain)
            }
            writes => self.dispatch(field, writes),
        };
        if field
            .ways
            .iter()
            .all(|way| way.terminal == Terminal::Present)
        {
            // False is the absence of the instances.
            return quote! { if draft.is_chosen(rt::Chosen::Truth(false)) { return; } #body };
        }
        body
    }

    fn labels(&mut self, write: &Write) -> TokenStream {
        let label = |(place, value): &(_, _)| {
            let (place, value) = (self.symbols.place(*place), literal(value));
            quote!(.label_target(#place, #value))
        };
        write.completes.iter().map(label).collect()
    }

    /// The first write that takes the value writes it.
    fn dispatch(&mut self, field: &Field, writes: &[Write]) -> TokenStream {
        let mut body = TokenStream::new();
        let mut tried = Vec::new();
        let mut branches: Vec<(TokenStream, TokenStream)> = Vec::new();
        let mut otherwise = None;
        for (index, write) in writes.iter().enumerate() {
            let variant = write
                .variant
                .map_or("", |variant| variant_name(field, variant));
            let mut tests: Vec<TokenStream> = Vec::new();
            tests.extend((!variant.is_empty()).then(|| quote!(draft.is_variant(#variant))));
            if !write.completes.is_empty() {
                let labels = self.labels(write);
                body.extend(if variant.is_empty() {
                    quote!(draft #labels;)
                } else {
                    quote!(if draft.is_variant(#variant) { draft #labels; })
                });
            }
            if !write.guard.is_empty() {
                let guard = self.test(&write.guard, &[]);
                tests.push(quote!(draft.object_is(#guard)));
            }
            if let Some((node, table)) = &write.accepts {
                let test = self.target_test(node, table.as_deref());
                tried.push(quote!((#variant, #test)));
                tests.push(quote!(draft.target_is(#test)));
            }
            let needed: Vec<TokenStream> = only_needed_by(write, &writes[index + 1..])
                .into_iter()
                .map(|entity| self.symbols.entity(entity))
                .collect();
            tests.extend((!needed.is_empty()).then(|| quote!(draft.knows(&[#(#needed),*]))));
            let test = quote!(#(#tests)&&*);
            if branches
                .iter()
                .any(|(known, _)| known.to_string() == test.to_string())
            {
                continue;
            }
            let statements = self.route_statements(field, write, TokenStream::new());
            if tests.is_empty() {
                otherwise = Some(statements);
                break;
            }
            match branches
                .last_mut()
                .filter(|(_, known)| known.to_string() == statements.to_string())
            {
                Some((known, _)) => known.extend(quote!(|| #test)),
                None => branches.push((test, statements)),
            }
        }
        let otherwise = otherwise.unwrap_or_else(|| quote! { draft.reject(&[#(#tried),*]); });
        let (tests, statements): (Vec<_>, Vec<_>) = branches.into_iter().unzip();
        body.extend(if tests.is_empty() {
            otherwise
        } else {
            quote! { #(if #tests { #statements } else)* { #otherwise } }
        });
        body
    }

    fn route_statements(
        &mut self,
        field: &Field,
        write: &Write,
        mut chain: TokenStream,
    ) -> TokenStream {
        for rival in write.rivals.iter().map(|&rival| &field.ways[rival]) {
            let (test, variant) = (
                self.target_test(rival.route.end(), rival.table.as_deref()),
                &field.variants[rival.variant].name,
            );
            chain.extend(quote!(.unless_target(#test, #variant)));
        }
        let rejects_blank = field
            .ways
            .iter()
            .any(|way| way.blank_is_none && Some(way.variant) == write.variant);
        chain.extend(rejects_blank.then(|| quote!(.unless_blank())));
        self.statements(chain, &write.steps)
    }

    /// The statements that take some steps, after those of `chain`.
    pub(super) fn statements(&mut self, mut chain: TokenStream, steps: &[Step]) -> TokenStream {
        let mut choice = TokenStream::new();
        for step in steps {
            match step {
                Step::Choose(options) => {
                    let (values, bodies): (Vec<_>, Vec<_>) = options
                        .iter()
                        .map(|(value, steps)| {
                            (chosen(value), self.statements(TokenStream::new(), steps))
                        })
                        .unzip();
                    choice = quote! { #(if draft.is_chosen(#values) { #bodies } else)* { draft.reject(&[]); } };
                }
                step => chain.extend(self.step(step)),
            }
        }
        if chain.is_empty() {
            choice
        } else {
            quote! { draft #chain; #choice }
        }
    }

    fn make(&mut self, node: &Node, steps: &[Step]) -> Ident {
        let body = self.statements(TokenStream::new(), steps);
        self.symbols.make(&self.hint("make", node), &body)
    }

    fn step(&mut self, step: &Step) -> TokenStream {
        match step {
            Step::Is(entity) => {
                let entity = self.symbols.entity(*entity);
                quote!(.is(#entity))
            }
            Step::Set(place, value) => {
                let (place, value) = (self.symbols.place(*place), literal(value));
                quote!(.set(#place, #value))
            }
            Step::Go(edge, entity, shared) => {
                let (place, entity, shared) = (
                    edge.place().map(|place| self.symbols.place(place)),
                    self.symbols.entity(*entity),
                    slot(*shared),
                );
                match edge {
                    Edge::Forward(_) => quote!(.forward(#place, #entity, #shared)),
                    Edge::Backing(_) => quote!(.backing(#place, #entity)),
                    Edge::Backward(_) | Edge::Tree(_) => quote!(.back(#place, #entity, #shared)),
                }
            }
            Step::Number(place) => {
                let place = self.symbols.place(*place);
                quote!(.number(#place))
            }
            Step::Ensure(node, steps) => {
                let (test, make) = (self.test(node, &[]), self.make(node, steps));
                quote!(.ensure(#test, #make))
            }
            Step::Require(node) => {
                let test = self.test(node, &[]);
                quote!(.require(#test))
            }
            Step::Constant(place, entity, node, steps) => {
                let (place, entity, test, make) = (
                    self.symbols.place(*place),
                    self.symbols.entity(*entity),
                    self.test(node, &[]),
                    self.make(node, steps),
                );
                quote!(.constant(#place, #entity, #test, #make))
            }
            Step::IfUnset(place, steps) => {
                let body = self.statements(TokenStream::new(), steps);
                let make = self.symbols.make(
                    &format!(
                        "default {}",
                        self.symbols.schema.attribute(place.attribute).name()
                    ),
                    &body,
                );
                let place = self.symbols.place(*place);
                quote!(.unless_set(#place, #make))
            }
            Step::Borrow(hops, from) => {
                let way = self.way(&format!("way of {from}"), hops);
                quote!(.borrow(#way, #from))
            }
            Step::Retarget(hops, from) => {
                let way = self.way(&format!("way of {from}"), hops);
                quote!(.retarget(#way, #from))
            }
            Step::Link(edge) => {
                let place = edge.place().map(|place| self.symbols.place(place));
                if matches!(edge, Edge::Forward(_)) {
                    quote!(.refer(#place))
                } else {
                    quote!(.enrol(#place))
                }
            }
            Step::Claim(place, owned) => {
                debug_assert!(place.member != Member::Each);
                let (place, test) = (self.symbols.place(*place), self.test(owned, &[]));
                quote!(.claim(#place, #test))
            }
            Step::Adopt => quote!(.adopt()),
            Step::Put(terminal) => self.terminal(terminal, &[]),
            Step::Refuse(reason) => quote!(.refuse(#reason)),
            Step::Choose(_) => TokenStream::new(),
        }
    }
}

fn entities(steps: &[Step], found: &mut Vec<EntityId>) {
    for step in steps {
        match step {
            Step::Is(entity) | Step::Go(_, entity, _) => found.push(*entity),
            Step::Constant(_, entity, _, inner) => {
                found.push(*entity);
                entities(inner, found);
            }
            Step::Ensure(_, inner) => entities(inner, found),
            _ => {}
        }
    }
}

/// The entities that a write needs and a later one for the same values does not. In a file whose
/// schema lacks them, the later one is taken.
fn only_needed_by(write: &Write, later: &[Write]) -> Vec<EntityId> {
    let is_stand_in = |other: &&Write| {
        (other.variant, &other.guard, &other.accepts)
            == (write.variant, &write.guard, &write.accepts)
    };
    let Some(stand_in) = later.iter().rfind(is_stand_in) else {
        return Vec::new();
    };
    let (mut own, mut theirs) = (Vec::new(), Vec::new());
    entities(&write.steps, &mut own);
    entities(&stand_in.steps, &mut theirs);
    own.retain(|entity| !theirs.contains(entity));
    own.order();
    own.dedup();
    own
}
