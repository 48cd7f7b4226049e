//! A quick pass over the file's text that finds the instances worth a full check of structure.
//!
//! It builds no value and no message, and knows only the usual spellings. Whatever it is unsure of,
//! such as `LENGTH_MEASURE(1.)` or an edited instance, is left to `fit`, which alone finds faults.

use stepmap_schema::{Aggregate, CollectVec, Definition, Named, Order, Slot, Type};

use super::shape::{ABSENT, Shape};
use super::{Graph, Id};
use crate::part21::cursor::Cursor;

/// An integer of up to this many bytes fits 64 bits.
const INTEGER_BYTES: usize = 18;
/// A real of up to this many bytes is finite, if its exponent is below 200.
const REAL_BYTES: usize = 100;

impl Graph {
    /// The instances that may have a fault of structure, ascending. All others have none.
    pub(crate) fn doubtful_instances(&self) -> Vec<Id> {
        let shapes = 0..self.shapes.len() as u32;
        let slots = shapes
            .map(|shape| self.slots_if_sound(&self.shapes[shape]))
            .collect_vec();
        let mut screen = Screen {
            graph: self,
            targets: Vec::new(),
        };
        let mut doubtful = Vec::new();
        for (index, node) in self.nodes.iter().enumerate() {
            let slots = slots[node.shape as usize].as_deref();
            if node.shape != ABSENT
                && !slots.is_some_and(|slots| screen.instance(index as u32, slots))
            {
                doubtful.push(Id::new(node.number));
            }
        }
        doubtful
    }

    /// The slot of each parameter, unless something is wrong with the entities themselves.
    fn slots_if_sound<'s>(&self, shape: &'s Shape) -> Option<Vec<&'s Slot>> {
        let is_sound = shape.defects.is_empty()
            && shape.partials.is_sorted_by_key(|partial| &partial.name)
            && shape.combination(&self.dictionary).is_ok();
        let mut slots = Vec::new();
        for &key in &shape.keys {
            slots.push(shape.slot(key)?);
        }
        is_sound.then_some(slots)
    }
}

/// Each method says whether something surely fits.
struct Screen<'g> {
    graph: &'g Graph,
    /// The references in the aggregates that are being read.
    targets: Vec<u64>,
}

impl<'g> Screen<'g> {
    fn instance(&mut self, node: u32, slots: &[&'g Slot]) -> bool {
        let graph = self.graph;
        graph.cells(node).is_none()
            && slots.iter().enumerate().all(|(position, slot)| {
                let offset = graph.offset_as_read(node, position);
                self.parameter(graph.file.source.cursor(offset), slot)
            })
    }

    #[inline]
    fn parameter(&mut self, cursor: Cursor<'_>, slot: &'g Slot) -> bool {
        match cursor.byte() {
            b'*' => slot.derived,
            _ if slot.derived => false,
            b'$' => slot.optional,
            _ => slot.types.iter().all(|ty| {
                self.targets.clear();
                self.value(&mut cursor.copy(), self.underlying(ty))
            }),
        }
    }

    /// Takes the next value. `ty` is no alias.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn value(&mut self, cursor: &mut Cursor<'_>, ty: &'g Type) -> bool {
        match (cursor.token(), ty) {
            (b'#', Type::Named(named)) => cursor.instance_number().is_ok_and(|number| {
                self.targets.push(number);
                self.target(Id::new(number), *named)
            }),
            (b'\'', Type::String) => cursor.string().is_ok(),
            (b'(', Type::Aggregate(aggregate)) => self.aggregate(cursor, aggregate) == Some(true),
            (b'0'..=b'9' | b'-', Type::Real) => cursor.number().is_ok_and(is_finite_real),
            (b'0'..=b'9' | b'-', Type::Integer) => cursor.number().is_ok_and(is_small_integer),
            (b'.', _) if !cursor.at_fraction() => {
                cursor.enumeration().is_ok_and(|name| self.item(name, ty))
            }
            _ => false,
        }
    }

    /// Spares the simple types and entities a call.
    #[inline]
    fn underlying(&self, ty: &'g Type) -> &'g Type {
        match ty {
            Type::Named(Named::Type(_)) => self.graph.dictionary.underlying(ty),
            _ => ty,
        }
    }

    fn target(&self, id: Id, named: Named) -> bool {
        let graph = self.graph;
        let admits = |&leaf| graph.dictionary.admits(&Type::Named(named), leaf);
        match named {
            Named::Entity(entity) => graph.is(id, entity),
            Named::Type(_) => graph.leaves(id).iter().any(admits),
        }
    }

    fn item(&self, name: &[u8], ty: &Type) -> bool {
        match ty {
            Type::Boolean => matches!(name, b"T" | b"F"),
            Type::Logical => matches!(name, b"T" | b"F" | b"U"),
            Type::Named(Named::Type(id)) => matches!(
                self.graph.dictionary.defined_type(*id).definition(),
                Definition::Enumeration(items)
                    if items.iter().any(|item| item.as_bytes().eq_ignore_ascii_case(name))
            ),
            _ => false,
        }
    }

    #[inline(never)]
    fn aggregate(&mut self, cursor: &mut Cursor<'_>, ty: &'g Aggregate) -> Option<bool> {
        let member = self.underlying(&ty.member);
        let (first_target, mut count) = (self.targets.len(), 0);
        let mut more = cursor.open_list().ok()?;
        while more {
            self.value(cursor, member).then_some(())?;
            count += 1;
            more = cursor.continue_list().ok()?;
        }
        let members_differ = |targets: &mut [u64]| {
            targets.order_unstable();
            targets.len() == count as usize && targets.is_sorted_by(|a, b| a < b)
        };
        let has_repeats =
            ty.unique && count > 1 && !members_differ(&mut self.targets[first_target..]);
        self.targets.truncate(first_target);
        Some(!has_repeats && (ty.lower..=ty.upper.unwrap_or(u32::MAX)).contains(&count))
    }
}

fn is_small_integer(number: &[u8]) -> bool {
    number.len() <= INTEGER_BYTES && number[1..].iter().all(u8::is_ascii_digit)
}

fn is_finite_real(number: &[u8]) -> bool {
    let Some(last_mark) = number.iter().rposition(|byte| !byte.is_ascii_digit()) else {
        return false;
    };
    number.len() <= REAL_BYTES
        && matches!(
            number.split_at(last_mark + 1),
            ([.., b'.'] | [.., b'E', b'-'], _)
                | (
                    [.., b'E'] | [.., b'E', b'+'],
                    [_] | [_, _] | [b'0' | b'1', _, _]
                )
        )
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use crate::{Dictionary, Id, OpenOptions};

    const TYPES: &str = "STRING|INTEGER|REAL|size|BOOLEAN|LOGICAL|side|a|either|OPTIONAL a|\
        LIST [2:3] OF REAL|SET OF a|SET OF INTEGER|SET OF LIST OF a|LIST OF SET OF either";
    const VALUES: &str = "$|*|''|1|-1|1.|-1.5E+003|1.E-400|1.E+400|1.E309|1E5|1.\n5|\
        99999999999999999999|.T.|.U.|.LEFT.|.UP.|#2|#3|#4|#9|SIZE(1.)|()|(1.)|(1.,2.)|(1.,2)|\
        (1.,2.,3.,4.)|(1,1)|(#2,#3)|(#2,#3,#2)|(#2,#4)|(#2,$)|((#2),(#2))|((#2,#3),())|((#2,#2))";

    #[test]
    fn what_passes_the_screen_fits() {
        let mut passed = 0;
        for ty in TYPES.split('|') {
            let schema = format!(
                "SCHEMA s; TYPE size = REAL; END_TYPE; TYPE side = ENUMERATION OF (left); END_TYPE;
                TYPE either = SELECT (a, size); END_TYPE; ENTITY a; END_ENTITY; ENTITY b; END_ENTITY;
                ENTITY holder; held : {ty}; END_ENTITY; END_SCHEMA;"
            );
            let dictionary = Dictionary::from_express("s.exp", &schema).unwrap();
            let options = OpenOptions::new().schema(Arc::new(dictionary));
            for value in VALUES.split('|') {
                let file = format!(
                    "ISO-10303-21;HEADER;ENDSEC;DATA;#1=HOLDER({value});#2=A();#3=A();#4=B();\
                    ENDSEC;END-ISO-10303-21;"
                );
                let graph = options.open_bytes("test.stp", file).unwrap();
                if graph.doubtful_instances().is_empty() {
                    let slot = &graph.slots(Id::new(1))[0];
                    let held = graph.value(Id::new(1), slot.attribute).unwrap().to_value();
                    assert_eq!(graph.fits_slot(&held, slot), Ok(()), "{value} as {ty}");
                    passed += 1;
                }
            }
        }
        assert_eq!(passed, 31);
    }
}
