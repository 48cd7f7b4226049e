//! Spells read plans: a chain of `Walk` steps for each route.

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use stepmap_schema::EntityId;

use super::Mapping;
use super::symbols::{chosen, literal, options, slot};
use crate::plan::{Field, Terminal, Way, first_literal};
use crate::resolve::{Condition, Edge, Hop, Logic, Node, types};

impl Mapping<'_> {
    /// The body of a field's read function.
    pub(super) fn read(&mut self, field: &Field) -> TokenStream {
        let mut groups: Vec<Vec<&Way>> = Vec::new();
        for way in &field.ways {
            let is_like = |group: &&mut Vec<&Way>| {
                let first = group[0];
                let before_holder = way.slots.len().saturating_sub(2);
                way.is_handle()
                    && first.is_handle()
                    && first.has_walk_of(way)
                    && (&first.borrowed, &first.lent, first.position)
                        == (&way.borrowed, &way.lent, way.position)
                    && first.slots[..before_holder] == way.slots[..before_holder]
            };
            match groups.iter_mut().find(is_like) {
                Some(group) => group.push(way),
                None => groups.push(vec![way]),
            }
        }
        let statements = groups.iter().enumerate().map(|(index, group)| {
            let again = (index > 0).then(|| quote!(.again()));
            let chain = self.route(field, group);
            quote! { walk #again #chain; }
        });
        statements.collect()
    }

    /// The ways of a group differ only in their last instance.
    fn route(&mut self, field: &Field, group: &[&Way]) -> TokenStream {
        let way = group[0];
        let length = way.route.hops.len();
        let is_select = group.len() > 1;
        let mut chain = TokenStream::new();
        for depth in 0..=length {
            let mut known = Vec::new();
            if let Some(step) = depth.checked_sub(1) {
                chain.extend(self.edge(
                    &way.route.node(step).types,
                    &way.route.hops[step].edge,
                    &mut known,
                ));
            }
            if depth < length || !is_select {
                chain.extend(self.conditions(way.route.node(depth), &known, &field.given));
            }
            if let Some((_, place)) = way.position.filter(|(at, _)| *at == depth) {
                let place = self.symbols.place(place);
                chain.extend(quote!(.sorted_by(#place)));
            }
            if let Some(shared) = depth
                .checked_sub(1)
                .and_then(|step| way.slots[step])
                .filter(|_| !is_select || depth + 1 < length)
            {
                let shared = slot(Some(shared));
                chain.extend(quote!(.shared(#shared)));
            }
            chain.extend(
                way.borrowed
                    .as_ref()
                    .filter(|(at, _)| *at == depth)
                    .map(|_| quote!(.borrowed())),
            );
            chain.extend(
                way.lent
                    .as_ref()
                    .filter(|(at, _)| *at == depth)
                    .map(|_| quote!(.lent())),
            );
        }
        if is_select {
            let targets = group.iter().map(|way| {
                let (variant, test) = (
                    variant_name(field, way.variant),
                    self.target_test(way.route.end(), way.table.as_deref()),
                );
                let holder = slot(length.checked_sub(2).and_then(|step| way.slots[step]));
                quote!((#variant, #test, #holder))
            });
            return quote! { #chain.handles_of(&[#(#targets),*]) };
        }
        chain.extend(way.table.as_deref().map(|table| self.is_object(table)));
        if field.variants.len() > 1 {
            let variant = variant_name(field, way.variant);
            chain.extend(quote!(.variant(#variant)));
        }
        chain.extend(self.terminal(&way.terminal, &field.given));
        chain.extend(way.blank_is_none.then(|| quote!(.unless_blank())));
        chain
    }

    /// The step that takes or stores a value; `Walk` and `Draft` name these alike.
    pub(super) fn terminal(&mut self, terminal: &Terminal, given: &[Hop]) -> TokenStream {
        let place = terminal.place().map(|place| self.symbols.place(place));
        match terminal {
            Terminal::Handle => quote!(.handles()),
            Terminal::Measure => quote!(.measure()),
            Terminal::Present => quote!(.present()),
            Terminal::Text(_) => quote!(.text(#place)),
            Terminal::Translated(_, name) => quote!(.translated(#place, #name)),
            Terminal::Real(_) => quote!(.real(#place)),
            Terminal::Integer(_) => quote!(.integer(#place)),
            Terminal::Raw(_) => quote!(.raw(#place)),
            Terminal::Literals(_, literals) => {
                let literals = options(literals);
                quote!(.one_of(#place, #literals))
            }
            Terminal::Choice(alternatives) => {
                let (values, tests): (Vec<_>, Vec<_>) = alternatives
                    .iter()
                    .map(|(value, node)| (chosen(value), self.test(node, given)))
                    .unzip();
                quote!(.choice(&[#((#values, #tests)),*]))
            }
        }
    }

    /// A step along an edge. Adds to `known` what the attribute alone says of the next instance.
    ///
    /// That is not tested again: files break the schema's narrower types, and the path is still clear.
    fn edge(&mut self, holder: &[EntityId], edge: &Edge, known: &mut Vec<EntityId>) -> TokenStream {
        let schema = self.symbols.schema;
        match edge {
            Edge::Forward(place) => {
                known.extend(
                    types::declared_node(schema, &types::place_type(schema, holder, *place)).types,
                );
                let place = self.symbols.place(*place);
                quote!(.forward(#place))
            }
            Edge::Backward(place) | Edge::Backing(place) => {
                known.push(schema.attribute(place.attribute).owner());
                let place = self.symbols.place(*place);
                quote!(.back(#place))
            }
            Edge::Tree(hops) => {
                known.extend(hops.last().into_iter().flat_map(|hop| &hop.node.types));
                let round = self.way("one level", hops);
                quote!(.tree(#round))
            }
        }
    }

    /// A function that goes along some hops.
    pub(super) fn way(&mut self, hint: &str, hops: &[Hop]) -> Ident {
        let mut chain = TokenStream::new();
        for hop in hops {
            let mut known = Vec::new();
            chain.extend(self.edge(&[], &hop.edge, &mut known));
            chain.extend(self.conditions(&hop.node, &known, &[]));
        }
        self.symbols.test(hint, &chain)
    }

    /// The steps that keep the instances like `node`, and do not move.
    fn conditions(&mut self, node: &Node, known: &[EntityId], given: &[Hop]) -> TokenStream {
        let logic = Logic(self.symbols.schema);
        let mut chain = TokenStream::new();
        for &entity in node
            .types
            .iter()
            .filter(|&&entity| !logic.is_a(known, entity))
        {
            let entity = self.symbols.entity(entity);
            chain.extend(quote!(.is(#entity)));
        }
        for condition in &node.conditions {
            chain.extend(self.condition(condition, given));
        }
        chain
    }

    fn condition(&mut self, condition: &Condition, given: &[Hop]) -> TokenStream {
        match condition {
            Condition::Exactly(entity) => {
                let entity = self.symbols.entity(*entity);
                quote!(.is_exactly(#entity))
            }
            Condition::Equals(place, value) => {
                let (place, value) = (self.symbols.place(*place), literal(value));
                quote!(.equals(#place, #value))
            }
            Condition::Typed(place) => {
                let place = self.symbols.place(*place);
                quote!(.typed(#place))
            }
            Condition::Via(hop) if given.contains(hop) => {
                let test = self.test(&Node::with(condition.clone()), &[]);
                quote!(.given(#test))
            }
            Condition::Via(_) => {
                let test = self.test(&Node::with(condition.clone()), given);
                quote!(.when(#test))
            }
            Condition::Not(node) => {
                let test = self.test(node, &[]);
                quote!(.unless(#test))
            }
            Condition::Any(alternatives)
                if alternatives
                    .iter()
                    .any(|alternative| alternative.node.is_empty()) =>
            {
                quote!()
            }
            Condition::Any(alternatives) => {
                let tests: Vec<Ident> = alternatives
                    .iter()
                    .map(|alternative| self.test(&alternative.node, given))
                    .collect();
                quote!(.any(&[#(#tests),*]))
            }
        }
    }

    /// The steps of a test. Where it ends does not matter, so its last neighbour is a plain step.
    fn test_chain(&mut self, node: &Node, known: &[EntityId], given: &[Hop]) -> TokenStream {
        let Some((Condition::Via(last), rest)) = node
            .conditions
            .split_last()
            .filter(|(last, _)| !matches!(last, Condition::Via(hop) if given.contains(hop)))
        else {
            return self.conditions(node, known, given);
        };
        let mut chain = self.conditions(
            &Node {
                types: node.types.clone(),
                conditions: rest.to_vec(),
            },
            known,
            given,
        );
        let mut known = Vec::new();
        chain.extend(self.edge(&[], &last.edge, &mut known));
        chain.extend(self.test_chain(&last.node, &known, given));
        chain
    }

    /// A function that tests for `node`.
    pub(super) fn test(&mut self, node: &Node, given: &[Hop]) -> Ident {
        let chain = self.test_chain(node, &[], given);
        self.symbols.test(&self.hint("is", node), &chain)
    }

    /// A function that tests for `node`, and for an object of `table`.
    pub(super) fn target_test(&mut self, node: &Node, table: Option<&str>) -> Ident {
        let Some(table) = table else {
            return self.test(node, &[]);
        };
        let mut chain = self.is_object(table);
        chain.extend(self.test_chain(node, &[], &[]));
        self.symbols.test(&format!("is {table}"), &chain)
    }

    /// A name for a function about `node`.
    pub(super) fn hint(&self, verb: &str, node: &Node) -> String {
        let schema = self.symbols.schema;
        let mut subject = node;
        let mut link = "";
        while let ([], Some(Condition::Via(Hop { node: next, .. }))) =
            (&subject.types[..], subject.conditions.first())
        {
            (subject, link) = (next, "with");
        }
        let entity = subject
            .types
            .first()
            .map(|&entity| schema.entity(entity).name());
        let words: Vec<String> = entity
            .map(str::to_owned)
            .into_iter()
            .chain(first_literal(node))
            .collect();
        let fallback = if node.is_empty() {
            "anything"
        } else {
            "as stated"
        };
        format!(
            "{verb} {link} {}",
            if words.is_empty() {
                fallback.to_owned()
            } else {
                words.join(" ")
            }
        )
    }
}

/// The name by which the runtime knows a variant: empty if it is the only one.
pub fn variant_name(field: &Field, variant: usize) -> &str {
    if field.variants.len() > 1 {
        &field.variants[variant].name
    } else {
        ""
    }
}
