//! From an instance to the most specific thing that it is: a subtype, or a variant of a select.

use stepmap_schema::{CollectVec, Order};

use super::datum::{Datum, Member, Scalar};
use super::read::{Reader, absence, describe};
use super::rt::Variant;
use crate::{AnyRef, ArmObject, Error, ErrorKind, Graph, Id, ObjectType, Ref, Result};

/// An object that has subtypes. The generator implements it; see [`Ref::read_specific`].
pub trait Supertype: ArmObject {
    /// The enum with a variant for each subtype and one for the object itself: `AnyUnit` for `Unit`.
    type Specific;

    #[doc(hidden)]
    fn read_specific(graph: &Graph, id: Id) -> Result<Self::Specific>;
}

impl<T: Supertype> Ref<T> {
    /// Reads the object as the most specific subtype that it is, with all of that subtype's fields.
    ///
    /// With the units of `stepmap-ap214`, whose front page has the whole program:
    ///
    /// ```
    /// # use stepmap::{Graph, Ref, Result, Supertype};
    /// # struct Named { name: String }
    /// # #[non_exhaustive] enum AnyUnit { SiUnit(Named), ConversionBasedUnit(Named), Unit }
    /// # fn print(unit: Ref<impl Supertype<Specific = AnyUnit>>, graph: Graph) -> Result<()> {
    /// match unit.read_specific(&graph)? {
    ///     AnyUnit::SiUnit(si) => println!("{:?}", si.name),
    ///     AnyUnit::ConversionBasedUnit(converted) => println!("{}", converted.name),
    ///     _ => println!("another unit"),
    /// }
    /// # Ok(())
    /// # }
    /// ```
    pub fn read_specific(self, graph: &Graph) -> Result<T::Specific> {
        T::read_specific(graph, self.id_in(graph, ErrorKind::Read)?)
    }
}

/// The index of the first of `objects` that the instance surely is.
pub fn first_claim(graph: &Graph, id: Id, objects: &[&'static ObjectType]) -> Option<usize> {
    let mut reader = Reader::new(graph);
    objects.iter().position(|object| reader.claims(object, id))
}

/// Reads an object.
pub fn read<T: ArmObject>(graph: &Graph, id: Id) -> Result<T> {
    T::from_aim(graph, id)
}

/// The first variant of a select that can refer to the instance.
pub fn select<T: Member>(graph: &Graph, id: impl AnyRef, targets: &[Variant]) -> Result<T> {
    let datum = variant_for(graph, id.id_in(graph, ErrorKind::Read)?, targets)?;
    T::from_datum(datum, graph)
        .map_err(|it| Error::new(ErrorKind::Read, format!("the select cannot hold {it}")))
}

fn variant_for(graph: &Graph, id: Id, targets: &[Variant]) -> Result<Datum> {
    let mut reader = Reader::new(graph);
    if let Some((variant, ..)) = targets
        .iter()
        .find(|(_, test, _)| graph.contains(id) && reader.passes(id, (*test).into()))
    {
        return Ok(Datum::new(Scalar::Handle(id)).in_variant(variant));
    }
    let mut names: Vec<&str> = targets.iter().map(|(variant, ..)| *variant).collect_vec();
    names.order();
    names.dedup();
    let message = match graph.contains(id) {
        true => format!("{} is none of {}", describe(graph, id), names.join(", ")),
        false => absence(graph, id),
    };
    Err(Error::new(ErrorKind::Read, message).at_instance(id))
}
