//! Copies a part or a subassembly of another file into this one.

use std::collections::{BTreeMap, HashSet};

use stepmap::subgraph::{self, Copied, refusal};
use stepmap::{Id, Result};
use stepmap_ap214::edit::{Application, Protocol};

use super::extract::Selected;
use super::records;
use super::remove::Rules;
use crate::source::Source;
use crate::{Model, Part, Problem};

/// What [`Model::import`] has done.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Imported {
    /// The [`Part::id`](crate::Part::id) of the copy.
    pub part: Id,
    /// What belongs to the part and could not be taken along, such as tolerances that this file's
    /// protocol cannot store, and part numbers that this file has already. The instances and lines
    /// are those of the other file.
    pub problems: Vec<Problem>,
}

impl Model {
    /// Copies a part or a subassembly of another model, with all that [`extract`](Self::extract)
    /// takes. The copy keeps its units, and is a root until it is [placed](Self::place).
    ///
    /// It is an error if this file's protocol cannot store the part's bodies or its tree.
    pub fn import(&mut self, other: &Model, part: Id) -> Result<Imported> {
        let source = other.source();
        let Selected {
            selection,
            parts,
            mut seeds,
            mut problems,
        } = other.extractor().select(part)?;
        let bodies = parts
            .iter()
            .flat_map(|part| source.bodies(part.id()).to_vec());
        seeds.extend(bodies.map(|body| body.id));
        let numbers: HashSet<String> = self.parts_in(0).into_iter().map(Part::number).collect();
        for part in parts.iter().filter(|part| numbers.contains(&part.number())) {
            let cause = format_args!("the part number '{}' is now there twice", part.number());
            problems.push(source.warning(part.item_id(), cause));
        }
        let applications: HashSet<Id> = source.ids::<Application>().into_iter().collect();
        let protocols: HashSet<Id> = source.ids::<Protocol>().into_iter().collect();
        self.edit(|graph| {
            // The copy is under this file's protocol.
            let (protocol, application) = records::protocol_definition(graph)?;
            let copied = selection.copy_to(graph, |id| {
                let application = applications.contains(&id).then_some(application.id());
                application.or(protocols.contains(&id).then_some(protocol))
            })?;
            let copy = |id: &Id| copied.ids.get(id).copied();
            let vital: HashSet<Id> = seeds.iter().filter_map(copy).collect();
            let rules = Rules(|id| vital.contains(&id));
            let mut released = Vec::new();
            for loss in &copied.losses {
                let lost = Vec::from_iter(copy(&loss.original));
                if lost.iter().any(|it| vital.contains(it))
                    || subgraph::remove(graph, &lost, &[], &rules).is_err()
                {
                    let (place, what) = (
                        source.place(Some(loss.original)),
                        source.described(loss.original),
                    );
                    let cause = &loss.cause;
                    return Err(refusal(
                        None,
                        format_args!("{place}the part needs {what}, but {cause}"),
                    ));
                }
                released.extend(&loss.targets);
            }
            subgraph::remove(graph, &[], &released, &rules)?;
            if records::is_ap214(graph) {
                for item in parts.iter().filter_map(|part| copy(&part.item_id())) {
                    records::complete_item(graph, item)?;
                }
            }
            problems.extend(source.losses(&copied));
            let part = copied.ids[&parts[0].id()];
            Ok(Imported { part, problems })
        })
    }
}

impl Source {
    /// One warning for each cause.
    fn losses(&self, copied: &Copied) -> Vec<Problem> {
        let mut by_cause: BTreeMap<&str, (Id, usize)> = BTreeMap::new();
        for loss in &copied.losses {
            by_cause.entry(&loss.cause).or_insert((loss.original, 0)).1 += 1;
        }
        let lost = by_cause.into_iter().map(|(cause, (first, count))| {
            let others = if count > 1 {
                format!(" and {} more", count - 1)
            } else {
                String::new()
            };
            let what = format_args!("left out {first}{others}, with what depends on it");
            self.warning(first, format_args!("{what}: {cause}"))
        });
        let changed = copied.generalised.iter();
        let changed = changed.map(|(id, cause)| self.warning(*id, format_args!("{id}: {cause}")));
        lost.chain(changed).collect()
    }
}
