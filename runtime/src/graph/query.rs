//! Reading by dictionary ids: the quick primitives under the object layer and the validator.

use stepmap_schema::{AttributeId, CollectVec, Dictionary, EntityId, Order, PushAll, Slot};

use super::reverse::{Edge, Edges};
use super::shape::{ABSENT, Shape, key_of};
use super::{Cell, Graph, Id, ValueRef};

impl Graph {
    #[inline]
    pub(crate) fn dictionary(&self) -> &Dictionary {
        &self.dictionary
    }

    /// The names in `FILE_SCHEMA`, in lower case and without object identifiers.
    pub(crate) fn declared_schemas(&self) -> &[String] {
        &self.file.declared_schemas
    }

    /// Whether `id` is present and an `entity` or a subtype of it.
    #[inline]
    pub(crate) fn is(&self, id: Id, entity: EntityId) -> bool {
        self.shape(id).is(entity)
    }

    /// [`Self::is`] for many entities.
    #[inline]
    pub(crate) fn entity_test(&self, id: Id) -> impl Fn(EntityId) -> bool {
        let shape = self.shape(id);
        move |entity| shape.is(entity)
    }

    /// The most specific known entities; none if `id` is absent.
    #[inline]
    pub(crate) fn leaves(&self, id: Id) -> &[EntityId] {
        &self.shape(id).leaves
    }

    /// The attributes that the schema gives the instance, whether or not it has them all.
    #[inline]
    pub(crate) fn slots(&self, id: Id) -> &[Slot] {
        &self.shape(id).slots
    }

    /// One of those attributes.
    #[inline]
    pub(crate) fn slot(&self, id: Id, attribute: AttributeId) -> Option<&Slot> {
        self.shape(id).slot(key_of(attribute))
    }

    /// Unknown, repeated or missing entities and wrong numbers of parameters, as causes.
    pub(crate) fn defects(&self, id: Id) -> &[String] {
        &self.shape(id).defects
    }

    /// The first two entities of a complex instance that are not in alphabetical order. There are
    /// none if an entity is unknown: it may be a short name, which is sorted by its long one.
    pub(crate) fn unsorted_entities(&self, id: Id) -> Option<[&str; 2]> {
        let shape = self.shape(id);
        let pair = shape
            .partials
            .windows(2)
            .find(|pair| pair[0].name > pair[1].name)?;
        (!shape.has_unknown_entity()).then_some([&pair[0].name, &pair[1].name])
    }

    /// Whether the schema allows the instance's entities together.
    pub(crate) fn combination(&self, id: Id) -> Result<(), &str> {
        self.shape(id).combination(&self.dictionary)
    }

    /// The instances of `entity` and of its subtypes, ascending.
    pub(crate) fn extent(&self, entity: EntityId) -> Vec<Id> {
        let nodes = self.nodes_where(&|shape| shape.is(entity));
        nodes.iter().map(|&node| self.id_of(node)).collect_vec()
    }

    /// `None` if the instance is absent or lacks the attribute.
    #[inline]
    pub(crate) fn value(&self, id: Id, attribute: AttributeId) -> Option<ValueRef<'_>> {
        let node = self.numbering.get(id.number())?;
        Some(self.parameter(node, self.shape_of(node).position(attribute)?))
    }

    /// Who refers to `id`, which may be absent: ascending, and once for each attribute.
    /// The attribute is `None` for a parameter that the dictionary does not know.
    pub(crate) fn referrers(&self, id: Id) -> impl Iterator<Item = (Id, Option<AttributeId>)> {
        let edges = self.edges_into(id).by_referrer();
        edges.map(|edge| self.referrer_of(edge))
    }

    /// As [`Self::referrers`], but by attribute first. That is quicker for a much-used instance.
    pub(crate) fn referrers_as_stored(
        &self,
        id: Id,
    ) -> impl Iterator<Item = (Id, Option<AttributeId>)> {
        let edges = self.edges_into(id).starting_at(Edge::new(0, 0));
        edges.map(|edge| self.referrer_of(edge))
    }

    #[inline]
    fn referrer_of(&self, edge: Edge) -> (Id, Option<AttributeId>) {
        let attribute = self.shapes.attribute(edge.attribute());
        (self.id_of(edge.referrer()), attribute)
    }

    /// Who refers to `id` through `attribute`: ascending, and each once.
    #[inline]
    pub(crate) fn referrers_by(&self, id: Id, attribute: AttributeId) -> impl Iterator<Item = Id> {
        let key = key_of(attribute);
        self.edges_into(id)
            .starting_at(Edge::new(key, 0))
            .take_while(move |edge| edge.attribute() == key)
            .map(|edge| self.id_of(edge.referrer()))
    }

    /// All that `id` refers to, in the order of its parameters and as often as it does.
    pub(crate) fn references(&self, id: Id) -> Vec<Id> {
        let mut targets = Vec::new();
        self.add_references(id, &mut targets);
        targets
    }

    /// Appends the [`Self::references`] of `id` to `targets`.
    pub(crate) fn add_references(&self, id: Id, targets: &mut Vec<Id>) {
        if let Some(node) = self.present(id) {
            for position in 0..self.shape_of(node).keys.len() {
                self.parameter(node, position)
                    .each_reference(|target| targets.push(target));
            }
        }
    }

    /// Whether the attribute refers to `member`, directly or at any depth.
    pub(crate) fn holds(&self, id: Id, attribute: AttributeId, member: Id) -> bool {
        self.present(id).is_some_and(|node| {
            let edge = Edge::new(key_of(attribute), node);
            self.edges_into(member).starting_at(edge).next() == Some(edge)
        })
    }

    /// The length of the attribute's list, inside any wrapper; 0 if it holds no list.
    pub(crate) fn member_count(&self, id: Id, attribute: AttributeId) -> usize {
        let value = self.value(id, attribute);
        value.map_or(0, |value| {
            value.untyped().member_count(&self.file.long_lists)
        })
    }

    /// Whether the file's anchor section lets other files refer to `id`.
    pub(crate) fn is_anchored(&self, id: Id) -> bool {
        self.file
            .frame
            .external_numbers
            .binary_search(&id.number())
            .is_ok()
    }

    /// The node of `id`, if that instance is there.
    #[inline]
    pub(super) fn present(&self, id: Id) -> Option<u32> {
        let node = self.numbering.get(id.number());
        node.filter(|&node| self.nodes[node as usize].shape != ABSENT)
    }

    #[inline]
    pub(super) fn id_of(&self, node: u32) -> Id {
        Id::new(self.nodes[node as usize].number)
    }

    #[inline]
    fn shape(&self, id: Id) -> &Shape {
        let node = self.numbering.get(id.number());
        &self.shapes[node.map_or(ABSENT, |node| self.nodes[node as usize].shape)]
    }

    #[inline]
    pub(super) fn shape_of(&self, node: u32) -> &Shape {
        &self.shapes[self.nodes[node as usize].shape]
    }

    #[inline]
    fn edges_into(&self, id: Id) -> Edges<'_> {
        let node = self.numbering.get(id.number());
        node.map_or(Edges::NONE, |node| self.reverse.edges_into(node))
    }

    /// The cells of a node that was created or edited.
    #[inline]
    pub(super) fn cells(&self, node: u32) -> Option<&[Cell]> {
        match node.checked_sub(self.file.node_count) {
            Some(index) => Some(&self.created[index as usize]),
            None => Some(
                &self
                    .edited
                    .get(self.nodes[node as usize].edited as usize)?
                    .cells,
            ),
        }
    }

    /// Where the file has a parameter of one of its own nodes.
    #[inline]
    pub(super) fn offset_as_read(&self, node: u32, position: usize) -> u32 {
        self.file.parameters[self.nodes[node as usize].first_parameter as usize + position]
    }

    #[inline]
    pub(super) fn parameter(&self, node: u32, position: usize) -> ValueRef<'_> {
        match self.cells(node) {
            Some(cells) => cells[position].view(&self.file.source),
            None => ValueRef::in_source(&self.file.source, self.offset_as_read(node, position)),
        }
    }

    /// The nodes whose shape is `wanted`, ascending.
    pub(super) fn nodes_where(&self, wanted: &dyn Fn(&Shape) -> bool) -> Vec<u32> {
        let mut found = Vec::new();
        for shape in 0..self.nodes_by_shape.len() as u32 {
            let nodes = &self.nodes_by_shape[shape as usize];
            if wanted(&self.shapes[shape]) {
                let still_has_shape = |&&node: &&u32| {
                    self.nodes
                        .get(node as usize)
                        .is_some_and(|n| n.shape == shape)
                };
                found.push_all(nodes.iter().filter(still_has_shape).copied());
            }
        }
        // The stable sort merges the shapes' runs, which are sorted already.
        found.order_runs_by_key(|&node| node);
        found.dedup();
        found
    }
}
