//! The public edits: by name, checked against the schema, and all or nothing.

use stepmap_schema::{AttributeId, Builtin, CollectVec, EntityId, Order, Slot, closest};

use super::shape::{Shape, key_of};
use super::{Graph, Id, Value};
use crate::{Error, ErrorKind, Result};

impl Graph {
    /// Adds an instance of `entities`: one for a simple instance, several for a complex one.
    ///
    /// Attributes are named as for [`Instance::get`](crate::Instance::get). Optional ones may be left
    /// out. If a name or a value does not fit the schema, the graph stays as it was.
    ///
    /// ```
    /// use stepmap::{Graph, Value};
    ///
    /// let mut graph = Graph::new();
    /// let unit = graph.add(
    ///     &["length_unit", "si_unit"],
    ///     [("prefix", Value::enumeration("milli")), ("name", Value::enumeration("metre"))],
    /// )?;
    /// assert_eq!(
    ///     graph.instance(unit).unwrap().to_string(),
    ///     "#1=(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.));"
    /// );
    /// # Ok::<(), stepmap::Error>(())
    /// ```
    pub fn add<'a>(
        &mut self,
        entities: &[&str],
        values: impl IntoIterator<Item = (&'a str, Value)>,
    ) -> Result<Id> {
        let shape = self.shape_named(entities)?;
        let checked = self.check_values(&self.shapes[shape], values);
        let checked = checked.map_err(|cause| Error::new(ErrorKind::Schema, cause))?;
        let id = self.create_shaped(shape)?;
        for (attribute, value) in checked {
            self.put(id, attribute, value);
        }
        Ok(id)
    }

    /// Sets one attribute, if the value fits the schema. All else keeps its spelling in the file.
    pub fn set(&mut self, id: impl Into<Id>, attribute: &str, value: Value) -> Result<()> {
        let id = id.into();
        let checked = self.check_value(self.shape_of(self.existing(id)?), attribute, value);
        let (attribute, value) =
            checked.map_err(|cause| Error::new(ErrorKind::Schema, cause).at_instance(id))?;
        self.put(id, attribute, value);
        Ok(())
    }

    /// Removes an instance, unless another still refers to it. Its number is not used again.
    pub fn delete(&mut self, id: impl Into<Id>) -> Result<()> {
        let id = id.into();
        self.existing(id)?;
        let holder = match self.referrers(id).find(|&(referrer, _)| referrer != id) {
            Some((referrer, _)) => Some(referrer.to_string()),
            None => self
                .is_anchored(id)
                .then(|| "the anchor section".to_owned()),
        };
        if let Some(holder) = holder {
            let message = format!("cannot be deleted, since {holder} refers to it");
            return Err(Error::new(ErrorKind::Write, message).at_instance(id));
        }
        self.erase(id);
        Ok(())
    }

    fn existing(&self, id: Id) -> Result<u32> {
        let missing = || Error::new(ErrorKind::Write, "there is no such instance").at_instance(id);
        self.present(id).ok_or_else(missing)
    }

    fn shape_named(&mut self, names: &[&str]) -> Result<u32> {
        if let [name] = names
            && let Some(&shape) = self.shapes.by_name.get(*name)
        {
            return Ok(shape);
        }
        let mut entities = Vec::new();
        for name in names {
            entities.push(self.entity_named(name)?);
        }
        let shape = self.shapes.of_entities(&self.dictionary, &entities);
        if let [name] = names {
            self.shapes.by_name.insert((*name).to_owned(), shape);
        }
        Ok(shape)
    }

    fn entity_named(&self, name: &str) -> Result<EntityId> {
        let dictionary = self.dictionary();
        dictionary.entity_named(name).ok_or_else(|| {
            let hint = match Builtin::names_with(name) {
                Some(builtins) => format!("; it is in {builtins}"),
                None => hint(
                    name,
                    dictionary.entities().map(|id| dictionary.entity(id).name()),
                ),
            };
            let message = format!(
                "the schema {} has no entity `{name}`{hint}",
                dictionary.name()
            );
            Error::new(ErrorKind::Schema, message)
        })
    }

    fn check_values<'a>(
        &self,
        shape: &Shape,
        values: impl IntoIterator<Item = (&'a str, Value)>,
    ) -> Result<Vec<(AttributeId, Value)>, String> {
        shape.combination(&self.dictionary)?;
        let mut checked: Vec<(AttributeId, Value)> = Vec::new();
        for (name, value) in values {
            let (attribute, value) = self.check_value(shape, name, value)?;
            if checked.iter().any(|&(earlier, _)| earlier == attribute) {
                return Err(format!("{} is given twice", self.full_name(attribute)));
            }
            checked.push((attribute, value));
        }
        let is_given = |slot: &Slot| checked.iter().any(|&(given, _)| given == slot.attribute);
        match shape
            .slots
            .iter()
            .find(|slot| !(slot.optional || slot.derived || is_given(slot)))
        {
            Some(slot) => Err(format!("{} needs a value", self.full_name(slot.attribute))),
            None => Ok(checked),
        }
    }

    fn check_value(
        &self,
        shape: &Shape,
        name: &str,
        mut value: Value,
    ) -> Result<(AttributeId, Value), String> {
        let slot = self.slot_named(shape, name)?;
        let fits = self.fits_slot(&value, slot);
        fits.map_err(|cause| format!("{}: {cause}", self.full_name(slot.attribute)))?;
        value.normalise();
        self.spell_as_declared(&mut value, slot);
        Ok((slot.attribute, value))
    }

    /// The slot that `attribute` or `entity.attribute` names in `shape`; the error is the cause.
    pub(super) fn slot_named<'a>(&self, shape: &'a Shape, name: &str) -> Result<&'a Slot, String> {
        let dictionary = self.dictionary();
        if let Some(slot) = shape.slot_plainly_named(dictionary, name) {
            return Ok(slot);
        }
        let (entities, attribute) = match name.split_once('.') {
            Some((entity, attribute)) => {
                let entity = dictionary
                    .entity_named(entity)
                    .filter(|&entity| shape.is(entity));
                (entity.as_slice().to_vec(), attribute)
            }
            None => (shape.leaves.clone(), name),
        };
        let mut meanings = Vec::new();
        for &entity in &entities {
            meanings.append(&mut dictionary.attributes_named(entity, attribute));
        }
        meanings.order();
        meanings.dedup();
        let stored = meanings
            .iter()
            .filter_map(|&id| shape.slot(key_of(id)))
            .collect_vec();
        match (&stored[..], &meanings[..]) {
            ([slot], _) => Ok(slot),
            ([], []) => {
                let known = shape
                    .slots
                    .iter()
                    .map(|s| dictionary.attribute(s.attribute).name());
                let (entities, hint) = (shape.names().join(" and "), hint(attribute, known));
                Err(format!("{entities} has no attribute `{name}`{hint}"))
            }
            ([], [computed, ..]) => Err(format!(
                "{} is derived or inverse, and not stored",
                self.full_name(*computed)
            )),
            (several, _) => {
                let names = several
                    .iter()
                    .map(|s| self.full_name(s.attribute))
                    .collect_vec();
                Err(format!(
                    "`{name}` is ambiguous; write {}",
                    names.join(" or ")
                ))
            }
        }
    }

    fn full_name(&self, attribute: AttributeId) -> String {
        let attribute = self.dictionary.attribute(attribute);
        format!(
            "{}.{}",
            self.dictionary.entity(attribute.owner()).name(),
            attribute.name()
        )
    }
}

fn hint<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> String {
    closest(name, known).map_or_else(String::new, |near| format!("; did you mean `{near}`?"))
}
