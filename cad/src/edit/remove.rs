//! Removing a component, and what any edit leaves without a use.

use stepmap::subgraph::{self, Removal, take_member};
use stepmap::{Graph, Id, Ref, Result};
use stepmap_ap214::cad::{
    ComponentPlacement, HiddenElements, HigherUsage, LayerMembers, ModelContent, NamedItem,
    PartOccurrence, ShapeLink, StyledElement,
};
use stepmap_ap214::edit::{
    AnyFeature, AnyTolerance, ApprovalDetail, ApprovalUse, Classification, ShownItems,
};
use stepmap_ap214::{
    Approval, AssemblyComponentRelationship, DateAssignment, DateTimeAssignment,
    DesignDisciplineItemDefinition, Item, ItemShape, ItemVersion, OrganizationAssignment,
    PersonOrganizationAssignment,
};

use super::attribute;
use crate::Model;
use crate::source::{Lookup, Source};

/// What a removal must know of CAD files. The function tells what else it must not take.
pub(super) struct Rules<F>(pub F);

impl<F: Fn(Id) -> bool> Removal for Rules<F> {
    fn is_vital(&self, graph: &Graph, id: Id) -> bool {
        self.0(id) || graph.is::<DesignDisciplineItemDefinition>(id)
    }

    fn stands_alone(&self, graph: &Graph, id: Id) -> bool {
        graph.is::<Item>(id)
            || graph.is::<ItemVersion>(id)
            || graph.is::<AssemblyComponentRelationship>(id)
            || graph.is::<ItemShape>(id)
            || graph.is::<AnyFeature>(id)
            || graph.is::<AnyTolerance>(id)
            || graph.is::<StyledElement>(id)
            || graph.is::<ShownItems>(id)
            || graph.is::<LayerMembers>(id)
    }

    fn is_whole(&self, graph: &Graph, id: Id) -> bool {
        graph.is::<NamedItem>(id) && !graph.is::<StyledElement>(id)
    }

    fn describes(&self, graph: &Graph, referrer: Id, target: Id) -> bool {
        if graph.is::<NamedItem>(target) {
            return is_mark(graph, referrer);
        }
        let is_assignment = graph.is::<PersonOrganizationAssignment>(referrer)
            || graph.is::<OrganizationAssignment>(referrer)
            || graph.is::<DateTimeAssignment>(referrer)
            || graph.is::<DateAssignment>(referrer);
        if graph.is::<Approval>(target) {
            is_assignment || graph.is::<ApprovalDetail>(referrer)
        } else if graph.is::<Classification>(target) {
            is_assignment || graph.is::<ApprovalUse>(referrer)
        } else {
            false
        }
    }
}

/// Whether it is a style, a layer or an invisibility.
fn is_mark(graph: &Graph, id: Id) -> bool {
    graph.is::<StyledElement>(id) || graph.is::<LayerMembers>(id) || graph.is::<HiddenElements>(id)
}

/// Removes instances, with all that hangs on them alone.
pub(super) fn remove(graph: &mut Graph, doomed: &[Id]) -> Result<()> {
    subgraph::remove(graph, doomed, &[], &Rules(|_| false))
}

/// Removes those of the instances that have no use left.
pub(super) fn release(graph: &mut Graph, ids: &[Id]) -> Result<()> {
    subgraph::remove(graph, &[], ids, &Rules(|_| false))
}

/// Takes a member out of a list, which goes with its last member.
pub(super) fn unlist(graph: &mut Graph, list: Id, member: Id) -> Result<()> {
    match take_member(graph, list, member) {
        true => Ok(()),
        false => remove(graph, &[list]),
    }
}

/// Removes those frames at which nothing is placed any more. A model keeps its last item.
pub(super) fn release_frames(graph: &mut Graph, frames: &[Id]) -> Result<()> {
    for &frame in frames {
        let users: Vec<Id> = graph
            .referrers(frame)
            .filter(|&it| !is_mark(graph, it))
            .collect();
        // Two models have it if it is an origin that they share.
        if let [model] = users[..]
            && graph.is::<ModelContent>(model)
        {
            take_member(graph, model, frame);
        }
    }
    release(graph, frames)
}

impl Model {
    /// Takes a component out of its assembly, with its placement and with the colours, properties
    /// and records that it alone has. Its part stays in the file, as a root if nothing else uses it.
    pub fn remove_component(&mut self, component: Id) -> Result<()> {
        let source = self.source();
        let usage = source.require_usage(component)?;
        let frames = source.target_frames(usage);
        let attributes = source.counted_attributes(component);
        let mut doomed = source.hanging_on(component);
        let unnamed = source.placing_instances(usage).into_iter();
        doomed.extend(unnamed.map(|instance| instance.id));
        let mut models = source.models(usage.assembly).list.clone();
        models.extend(&source.models(usage.part).list);
        let emptied = source.models_with_only(&doomed, usage.assembly);
        self.edit(|graph| {
            for model in emptied {
                let origin = super::part::add_frame(graph, crate::Matrix::IDENTITY)?;
                subgraph::add_member(graph, model, origin)?;
            }
            let rules = Rules(|id| models.iter().any(|model| model.id == id));
            subgraph::remove(graph, &doomed, &[], &rules)?;
            release_frames(graph, &frames)?;
            attribute::uncount(graph, usage.assembly, &attributes)?;
            attribute::count_component(graph, usage.assembly, -1.0)
        })
    }
}

impl Source {
    pub(super) fn is_model(&self, id: Id) -> bool {
        self.is::<ModelContent>(id)
    }

    /// A usage and the higher usages through it, with the placements and models that only they
    /// have. Styles refer to these, and would keep them alive.
    fn hanging_on(&self, usage: Id) -> Vec<Id> {
        let (mut usages, mut next) = (vec![usage], 0);
        let mut seen = std::collections::HashSet::from([usage]);
        while let Some(&id) = usages.get(next) {
            next += 1;
            usages.extend(
                self.referring::<HigherUsage>(id)
                    .filter(|&it| seen.insert(it)),
            );
        }
        let mut doomed = usages.clone();
        for &usage in &usages {
            let is_its_own = |&link: &Id| self.referring::<ComponentPlacement>(link).count() == 1;
            doomed.extend(self.relationships_of(usage).into_iter().filter(is_its_own));
            doomed.extend(self.own_models(usage));
        }
        let occurrence = AssemblyComponentRelationship::read_related(&self.graph, Ref::new(usage));
        let is_its_own = |id: &Id| {
            self.is::<PartOccurrence>(*id)
                && self
                    .referring::<AssemblyComponentRelationship>(*id)
                    .all(|it| it == usage)
                && self.referring::<PartOccurrence>(*id).next().is_none()
        };
        doomed.extend(occurrence.ok().map(Ref::id).filter(is_its_own));
        doomed
    }

    /// The models that a usage has, and nothing else.
    pub(super) fn own_models(&self, usage: Id) -> Vec<Id> {
        let models = self
            .shapes_of(usage)
            .flat_map(|shape| self.models_of_shape(shape));
        let is_its_own = |&model: &Id| self.referring::<ShapeLink>(model).count() == 1;
        models.filter(is_its_own).collect()
    }

    /// The models of an assembly that have no other items than these.
    fn models_with_only(&self, items: &[Id], assembly: Id) -> Vec<Id> {
        let models = self.models(assembly);
        let holders = items.iter().flat_map(|&item| self.referrers(item));
        let holders = holders.filter(|&holder| models.get(holder).is_some());
        holders
            .filter(|&it| self.items_of(it).all(|item| items.contains(&item)))
            .collect()
    }
}
