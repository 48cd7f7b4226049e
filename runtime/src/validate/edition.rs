//! What follows when a file is of another edition than the dictionary that it is checked against.

use stepmap_schema::{Edition, EntityId, Slot};

use crate::{Dictionary, Graph, Id};

fn declared(graph: &Graph) -> Option<Edition> {
    graph
        .header()
        .schemas
        .iter()
        .find_map(|entry| Edition::declared(entry))
}

/// Says so if the file declares one edition and `dictionary` is another.
pub(super) fn note(graph: &Graph, dictionary: &Dictionary) -> Option<String> {
    let (declared, used) = (declared(graph)?, Edition::of(dictionary)?);
    let agrees = declared.protocol == used.protocol
        && declared
            .number
            .is_none_or(|number| Some(number) == used.number);
    (!agrees).then(|| format!("the file declares {declared}, and was checked against {used}"))
}

/// The one attribute in which AP214's first and third editions differ: the first stores the
/// `dimensions` of a conversion-based unit, and the third derives them.
pub(super) struct StoredDimensions {
    unit: EntityId,
    slot: Slot,
}

impl StoredDimensions {
    /// `None` unless the dictionary is AP214's and the file may be older than its third edition.
    pub fn of(graph: &Graph) -> Option<Self> {
        let (declared, dictionary) = (declared(graph)?, graph.dictionary());
        let may_be_older = declared.number.is_none_or(|number| number < 3);
        if !may_be_older || declared.protocol != 214 || Edition::of(dictionary)?.protocol != 214 {
            return None;
        }
        Some(Self {
            unit: dictionary.entity_named("conversion_based_unit")?,
            slot: dictionary
                .slots(&[dictionary.entity_named("named_unit")?])
                .pop()?,
        })
    }

    /// The slot as the first edition has it, if it is this attribute of such a unit.
    pub fn in_place_of(&self, slot: &Slot, graph: &Graph, id: Id) -> Option<&Slot> {
        (slot.attribute == self.slot.attribute && graph.is(id, self.unit)).then_some(&self.slot)
    }
}
