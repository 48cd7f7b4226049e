//! Stage 4: typed paths become fields, with a read plan and a write plan for each object.
//!
//! Each object is planned whole, with the rows that it inherits, because what rows share and
//! what the caller must add depends on all of them.

mod account;
mod concrete;
mod count;
mod create;
mod field;
mod fill;
mod inherit;
mod link;
mod make;
mod meeting;
mod merge;
mod model;
mod object;
mod overlap;
mod sharing;
mod value;
mod variant;
mod writability;
mod write;

use std::collections::{BTreeMap, BTreeSet, HashMap};

use stepmap_schema::Dictionary;

pub use model::{
    Chosen, Field, Object, Origin, Plan, RowId, Step, Target, Terminal, ValueType, Variant, Way,
    Write,
};
pub use value::first_literal;

use crate::diagnostic::Finding;
use crate::resolve::{Logic, Mapping, Node, Resolved};
use crate::table::Row;
use inherit::Family;

struct Planner<'a> {
    logic: Logic<'a>,
    arm: Option<&'a Dictionary>,
    resolved: &'a Resolved<'a>,
    family: &'a Family,
    index: HashMap<&'a str, usize>,
    /// Whether each table gives an object.
    is_planned: Vec<bool>,
    /// Objects without a table here that another crate implements.
    external: &'a BTreeSet<String>,
    /// Why a row cannot be written, in the first object that failed to.
    obstacles: BTreeMap<RowId, String>,
    written: BTreeSet<RowId>,
    /// How many overlaps each row has in the object that is being planned.
    overlaps: BTreeMap<RowId, usize>,
    findings: &'a mut Vec<Finding>,
}

/// Plans every object. `external` names targets whose tables were compiled elsewhere.
pub fn plan(
    resolved: &Resolved<'_>,
    aim: &Dictionary,
    arm: Option<&Dictionary>,
    external: &BTreeSet<String>,
    findings: &mut Vec<Finding>,
) -> Plan {
    let logic = Logic(aim);
    let family = Family::new(logic, resolved);
    let count = resolved.objects.len();
    let is_planned = |index: usize| {
        let is_sound = !matches!(resolved.objects[index].mapping, Mapping::Faulty);
        family.patterns[index].is_some()
            || is_sound
                && family
                    .subtypes(index)
                    .any(|subtype| family.patterns[subtype].is_some())
    };
    let mut planner = Planner {
        logic,
        arm,
        resolved,
        family: &family,
        index: resolved
            .objects
            .iter()
            .enumerate()
            .map(|(index, object)| (object.table.name.as_str(), index))
            .collect(),
        is_planned: (0..count).map(is_planned).collect(),
        external,
        obstacles: BTreeMap::new(),
        written: BTreeSet::new(),
        overlaps: BTreeMap::new(),
        findings,
    };
    let objects = (0..count)
        .filter(|&index| is_planned(index))
        .map(|index| planner.object(index))
        .collect();
    planner.account(objects)
}

impl<'a> Planner<'a> {
    fn row(&self, (table, row): RowId) -> &'a Row {
        &self.resolved.objects[table].table.attribute_rows[row]
    }

    fn has_plan(&self, object: &str) -> bool {
        self.index
            .get(object)
            .map_or(self.external.contains(object), |&index| {
                self.is_planned[index]
            })
    }

    /// What every instance of an object is like, if one pattern covers its subtypes too.
    fn pattern_of(&self, object: &str) -> Option<&'a Node> {
        let &index = self.index.get(object)?;
        self.family.patterns[index]
            .as_ref()
            .filter(|_| self.family.strays[index].is_empty())
    }
}
