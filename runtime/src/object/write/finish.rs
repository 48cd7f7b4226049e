//! Completes a write: postponed conditions, defaults, and the check that all fits the schema.
//!
//! A new representation whose name no row gives gets `''` here, and for its context the graph's
//! one blank context. If its items are still empty, the write is refused.

use stepmap_schema::{AttributeId, Blank, Order, Slot, Type};

use super::draft::Draft;
use super::refusal;
use super::update::OldInstances;
use crate::graph::ValueRef;
use crate::object::datum::Datum;
use crate::object::measure;
use crate::object::object_type::{Role, Row};
use crate::object::program::ReadProgram;
use crate::object::read::describe;
use crate::object::symbol::Part;
use crate::{Error, ErrorKind, Graph, Id, Result, Value};

/// How many instances one default may call for in turn. Only defaults that call for each other
/// without end reach it.
const MAX_DEFAULT_DEPTH: usize = 32;

impl Draft<'_> {
    /// Returns the object's instance.
    pub(super) fn finish(mut self) -> Result<Id> {
        let root = self
            .root
            .ok_or_else(|| refusal("not-writable", "the table names no entity for the object"))?;
        self.prune(OldInstances::Reuse)?;
        self.meet_conditions()?;
        for (row, values) in &std::mem::take(&mut self.inner) {
            self.fill_inner(row, values, root)?;
        }
        self.row = None;
        let mut next = 0;
        while let Some(&id) = self.created.get(next) {
            next += 1;
            self.complete(id)?;
        }
        for (id, attribute, added) in &std::mem::take(&mut self.touched) {
            self.check_touched(*id, *attribute, added.as_ref())?;
        }
        while let Some(&id) = self.created.get(next) {
            next += 1;
            self.complete(id)?;
        }
        for index in 0..self.pending.len() {
            let pending = self.pending[index];
            self.row = pending.row;
            if let Some(reason) = self.walk(pending.at, pending.test, |walk| {
                (!walk.has_any()).then(|| walk.why_ended())
            }) {
                return Err(self.in_row(refusal(
                    "unmet-condition",
                    format!("a condition of the table is not met: {reason}"),
                )));
            }
        }
        Ok(root)
    }

    /// Makes the postponed conditions true and applies the defaults, until neither adds more.
    fn meet_conditions(&mut self) -> Result<()> {
        if self.object.defaults.is_empty() && self.pending.iter().all(|it| it.make.is_none()) {
            return Ok(());
        }
        let (mut checks, mut defaulted) = (Vec::new(), 0);
        for _ in 0..MAX_DEFAULT_DEPTH {
            while !self.pending.is_empty() {
                for &pending in &std::mem::take(&mut self.pending) {
                    self.row = pending.row;
                    match pending.make {
                        None => checks.push(pending),
                        Some(_) if self.holds(pending.at, pending.test) => {}
                        Some(_) if self.holds_by_quantity(pending.at, pending.test) => {}
                        Some(make) => self.run_at(Some(pending.at), make)?,
                    }
                }
            }
            self.row = None;
            let new = defaulted..self.created.len();
            if new.is_empty() || self.object.defaults.is_empty() {
                self.pending = checks;
                return Ok(());
            }
            defaulted = new.end;
            for index in new {
                self.apply_defaults(self.created[index])?;
            }
        }
        Err(refusal(
            "not-writable",
            "the write defaults call for each other without end",
        ))
    }

    /// Meets a choice such as `(length_measure_with_unit) (plane_angle_measure_with_unit)` by the
    /// entity of the measure's own quantity. The first alternative would make an angle a length.
    fn holds_by_quantity(&mut self, id: Id, test: ReadProgram) -> bool {
        let entity = self
            .is_new(id)
            .then(|| measure::entity_of_quantity(self.graph, id));
        let Some(entity) = entity.flatten() else {
            return false;
        };
        self.graph.begin();
        self.graph.extend(id, entity);
        let holds = self.holds(id, test);
        match holds {
            true => self.graph.commit(),
            false => self.graph.rollback(),
        }
        holds
    }

    fn apply_defaults(&mut self, id: Id) -> Result<()> {
        let mut defaults = self.object.defaults.iter();
        loop {
            // A default may give the instance another entity, so it is looked at anew.
            let (schema, is) = (self.graph.dictionary(), self.graph.entity_test(id));
            let Some((_, make)) =
                defaults.find(move |(entity, _)| entity.find(schema).is_some_and(&is))
            else {
                return Ok(());
            };
            self.run_at(Some(id), make)?;
        }
    }

    /// Gives an attribute to the inner instances that lack it: one value each, or the last to all.
    fn fill_inner(&mut self, row: &'static Row, values: &[Datum], root: Id) -> Result<()> {
        let Role::Inner(attribute) = row.role else {
            return Ok(());
        };
        let Some(id) = attribute.find(self.graph.dictionary()) else {
            return Ok(());
        };
        let mut lacking = self.created.clone();
        for touched in &self.touched {
            if touched.1 == id {
                lacking.push(touched.0);
            }
        }
        lacking.retain(|&holder| holder != root && is_empty(self.graph, holder, id));
        lacking.order();
        lacking.dedup();
        self.row = Some(row.name);
        for (index, &holder) in lacking.iter().enumerate() {
            if values.is_empty()
                && self.graph.slot(holder, id).is_some_and(|slot| {
                    let blank = self.graph.dictionary().blank(&slot.types[0]);
                    !slot.optional && !matches!(blank, Some(Blank::Instance(_)))
                })
            {
                let needed = if row.is_many() {
                    "at least one member"
                } else {
                    "a value"
                };
                return Err(refusal(
                    "needs-value",
                    format!(
                        "it needs {needed}, because the other attributes call for a {attribute}"
                    ),
                )
                .in_attribute(row.name));
            }
            let own = if attribute.part == Part::Each {
                values
            } else {
                values
                    .get(index..=index)
                    .or(values.last().map(std::slice::from_ref))
                    .unwrap_or_default()
            };
            for value in own {
                self.value = value.clone();
                self.run_at(Some(holder), row.write)?;
            }
        }
        Ok(())
    }

    /// The value of a mandatory attribute that nothing has set, if its type has an obvious one.
    fn default_value(&mut self, ty: &Type) -> Result<Option<Value>> {
        let entity = match self.graph.dictionary().blank(ty) {
            Some(Blank::Text) => return Ok(Some(Value::Text(String::new()))),
            Some(Blank::Aggregate) => return Ok(Some(Value::List(Vec::new()))),
            Some(Blank::Instance(entity)) => entity,
            None => return Ok(None),
        };
        let is_blank = |graph: &Graph, id: Id| {
            let is_blank = |attribute| {
                graph
                    .value(id, attribute)
                    .is_some_and(|value| value.is_unset() || value.text_is(""))
            };
            graph.leaves(id).len() == 1
                && graph.slots(id).iter().all(|slot| is_blank(slot.attribute))
        };
        // A new blank instance may be one that a row made, and must not be taken for the shared one.
        let first_new = self.created.first().copied();
        let known = self.graph.constants.get(&entity.index()).copied();
        let shared = match self.shared(entity.index(), entity, &mut |graph, id| {
            is_blank(graph, id) && (Some(id) == known || first_new.is_none_or(|first| id < first))
        }) {
            Some(shared) => shared,
            None => self.create_as(&[entity])?,
        };
        self.graph.constants.insert(entity.index(), shared);
        Ok(Some(Value::Ref(shared)))
    }

    /// Fills the mandatory attributes of a new instance, and checks it against the schema.
    fn complete(&mut self, id: Id) -> Result<()> {
        if self.graph.is_sound(id) || !self.graph.contains(id) {
            return Ok(());
        }
        if let Err(cause) = self.graph.combination(id) {
            return Err(Error::new(
                ErrorKind::Schema,
                format!("the schema allows no such instance: {cause}"),
            )
            .with_code("wrong-combination"));
        }
        for index in 0..self.graph.slots(id).len() {
            let slot = &self.graph.slots(id)[index];
            let (attribute, Some(value)) = (slot.attribute, self.graph.value(id, slot.attribute))
            else {
                continue;
            };
            if !value.is_unset() {
                self.fits_slot(value, slot)
                    .map_err(|cause| self.misfit(attribute, &cause))?;
            } else if !slot.optional {
                let ty = slot.types[0].clone();
                let Some(default) = self.default_value(&ty)? else {
                    return Err(self.lacks_value(ErrorKind::Schema, id, attribute));
                };
                self.graph.put(id, attribute, default);
            }
        }
        Ok(())
    }

    fn fits_slot(&self, value: ValueRef<'_>, slot: &Slot) -> Result<(), String> {
        match value.parsed() {
            Some(value) => self.graph.fits_slot(value, slot),
            None => self.graph.fits_slot(&value.to_value(), slot),
        }
    }

    /// Checks what was done to an attribute of an older instance, and nothing else of it.
    fn check_touched(
        &mut self,
        id: Id,
        attribute: AttributeId,
        added: Option<&Value>,
    ) -> Result<()> {
        let Some(slot) = self
            .graph
            .slot(id, attribute)
            .filter(|slot| !slot.derived && !self.is_new(id))
        else {
            return Ok(());
        };
        let fault = |draft: &Self, cause: &str| {
            let name = draft.graph.dictionary().attribute(attribute).name();
            refusal(
                "does-not-fit",
                format!("`{name}` of {} {cause}", describe(draft.graph, id)),
            )
        };
        if is_empty(self.graph, id, attribute) {
            let is_foreign = self
                .ownership
                .as_ref()
                .is_some_and(|ownership| ownership.is_protected(id));
            let value = if slot.optional {
                Some(Value::Unset)
            } else {
                self.default_value(&slot.types[0].clone())?
                    .filter(|value| !is_foreign || !matches!(value, Value::Ref(_)))
            };
            let value = value.ok_or_else(|| self.lacks_value(ErrorKind::Write, id, attribute))?;
            self.graph.put(id, attribute, value);
            return Ok(());
        }
        let count = || self.graph.member_count(id, attribute);
        let fits = match self.graph.dictionary().underlying(&slot.types[0]) {
            Type::Aggregate(aggregate) if count() < aggregate.lower as usize => Err(format!(
                "expected at least {} members, found {}",
                aggregate.lower,
                count()
            )),
            Type::Aggregate(aggregate)
                if aggregate.upper.is_none() && !matches!(added, Some(Value::List(_))) =>
            {
                added.map_or(Ok(()), |member| self.graph.fits(member, &aggregate.member))
            }
            _ => self
                .graph
                .value(id, attribute)
                .map_or(Ok(()), |value| self.fits_slot(value, slot)),
        };
        fits.map_err(|cause| fault(self, &format!("would not fit the schema: {cause}")))
    }
}

/// Whether the instance has the attribute, and nothing in it.
pub(super) fn is_empty(graph: &Graph, id: Id, attribute: AttributeId) -> bool {
    let is_empty_list = |value: ValueRef<'_>| {
        value
            .untyped()
            .members()
            .is_some_and(|mut members| members.all(|member| member.is_unset()))
    };
    graph
        .value(id, attribute)
        .is_some_and(|value| value.is_unset() || is_empty_list(value))
}
