//! Adds, changes and removes a dimension.

use stepmap::{Id, Ref, Result};
use stepmap_ap214::AxisPlacement3d;
use stepmap_ap242::attachments::PmiCountKind;
use stepmap_ap242::{
    self as stored, AnyDimension, DimensionValue, LocationDimension, LocationDimensionKind,
    SizeDimension,
};

use super::feature::Element;
use super::{Editor, refuse, stored_as};
use crate::pmi::dimension::{BASIC, LOCATION_ANGLES, REFERENCE, SIZE_ANGLES};
use crate::pmi::{Deviations, Dimension, Fit};
use crate::source::Lookup;

/// The first instance of a dimension, which says what is measured.
#[derive(PartialEq)]
enum Measured {
    Size(SizeDimension),
    Location(LocationDimension),
}

impl Measured {
    fn counted_as(&self) -> PmiCountKind {
        match self {
            Self::Size(_) => PmiCountKind::Sizes,
            Self::Location(_) => PmiCountKind::Locations,
        }
    }

    fn elements(&self) -> Vec<Element> {
        match self {
            Self::Size(it) => [it.feature].into_iter().chain(it.along).collect(),
            Self::Location(it) => [it.from, it.to].into_iter().chain(it.along).collect(),
        }
    }
}

impl Editor {
    pub(super) fn add_dimension(&mut self, dimension: &Dimension) -> Result<Id> {
        let measured = self.measured(dimension)?;
        let id = match &measured {
            Measured::Size(size) => self.put(size)?.id(),
            Measured::Location(location) => self.put(location)?.id(),
        };
        self.count(measured.counted_as(), 1)?;
        self.add_dimension_parts(id, dimension).map(|()| id)
    }

    pub(super) fn change_dimension(&mut self, id: Id, dimension: &Dimension) -> Result<()> {
        if self.reader().dimension(id).as_ref() == Some(dimension) {
            return Ok(());
        }
        let (old, bare) = (self.stored_dimension(id)?, self.reader().bare_dimension(id));
        let what = |it: &Dimension| {
            let features = [Some(it.feature.clone()), it.to.clone(), it.along.clone()];
            (it.name.clone(), features, it.is_directed, it.angle)
        };
        self.remove_dimension_parts(id)?;
        if bare.as_ref().map(what) != Some(what(dimension)) {
            if self.source.is::<stored::Feature>(id) {
                let cause = "is also a datum feature, so only its values can be changed";
                return refuse(format_args!("the dimension {id} {cause}"));
            }
            let new = self.measured(dimension)?;
            match &new {
                Measured::Size(size) => self.replace_dimension(id, &old, size)?,
                Measured::Location(location) => self.replace_dimension(id, &old, location)?,
            }
            self.count(old.counted_as(), -1)?;
            self.count(new.counted_as(), 1)?;
        }
        self.add_dimension_parts(id, dimension)?;
        self.prune_elements(old.elements());
        Ok(())
    }

    pub(super) fn remove_dimension(&mut self, id: Id) -> Result<()> {
        let old = self.stored_dimension(id)?;
        self.remove_dimension_parts(id)?;
        if let Some(feature) = self.source.cast::<stored::Feature>(id) {
            // The size of a datum feature may be one instance with that feature, which stays.
            self.replace_dimension(id, &old, &feature)?;
        } else if let Some(user) = self.referring::<stored::GeometricTolerance>(id).first() {
            let cause =
                format_args!("the tolerance {user} applies to it; change or remove that first");
            return refuse(format_args!(
                "the dimension {id} cannot be removed: {cause}"
            ));
        } else {
            self.remove_zones(id)?;
            self.remove_attachments(id)?;
            self.remove::<stored::Dimension>(id)?;
        }
        self.prune_elements(old.elements());
        self.count(old.counted_as(), -1)
    }

    fn stored_dimension(&self, id: Id) -> Result<Measured> {
        match Ref::<stored::Dimension>::new(id).read_specific(&self.source.graph)? {
            AnyDimension::SizeDimension(size) => Ok(Measured::Size(size)),
            _ => self.get(id).map(Measured::Location),
        }
    }

    fn replace_dimension<T: stepmap::ArmObject>(
        &mut self,
        id: Id,
        old: &Measured,
        new: &T,
    ) -> Result<()> {
        let graph = &mut self.source.graph;
        match old {
            Measured::Size(_) => Ref::<SizeDimension>::new(id).replace(graph, new),
            Measured::Location(_) => Ref::<LocationDimension>::new(id).replace(graph, new),
        }
        .map(drop)
    }

    fn measured(&mut self, dimension: &Dimension) -> Result<Measured> {
        let feature = self.element(&dimension.feature)?;
        let along = dimension
            .along
            .as_ref()
            .map(|it| self.element(it))
            .transpose()?;
        let Some(to) = &dimension.to else {
            if dimension.is_directed {
                return refuse("only a location can be directed");
            }
            let mut size = SizeDimension::new(&dimension.name, feature);
            size.angle = dimension.angle.and_then(|it| stored_as(&SIZE_ANGLES, it));
            size.along = along;
            return Ok(Measured::Size(size));
        };
        let to = self.element_but(to, Some(feature))?;
        let mut location = LocationDimension::new(&dimension.name, feature, to);
        location.angle = dimension
            .angle
            .and_then(|it| stored_as(&LOCATION_ANGLES, it));
        location.along = along;
        if dimension.is_directed {
            location.kind = LocationDimensionKind::Directed;
        }
        Ok(Measured::Location(location))
    }

    fn add_dimension_parts(&mut self, id: Id, dimension: &Dimension) -> Result<()> {
        self.add_values(id, dimension)?;
        match (&dimension.deviations, &dimension.fit) {
            (Some(_), Some(_)) => return refuse("a dimension has deviations or a fit, not both"),
            (Some(deviations), None) => self.add_deviations(id, deviations)?,
            (None, Some(fit)) => self.add_fit(id, fit)?,
            (None, None) => {}
        }
        self.add_notes(id, &dimension.notes)?;
        self.add_annotations(id, &dimension.annotations)
    }

    fn add_values(&mut self, id: Id, dimension: &Dimension) -> Result<()> {
        let blank = DimensionValue::new(id.into(), self.space()?.into());
        let mut value = blank.clone();
        (value.nominal, value.nominal_format) = self.formatted(dimension.nominal.as_ref())?;
        (value.lower_limit, value.lower_limit_format) =
            self.formatted(dimension.lower_limit.as_ref())?;
        (value.upper_limit, value.upper_limit_format) =
            self.formatted(dimension.upper_limit.as_ref())?;
        if value.nominal.is_none() && !dimension.qualifiers.is_empty() {
            return refuse("a dimension with qualifiers needs a nominal value");
        }
        value.qualifiers.clone_from(&dimension.qualifiers);
        value.modifiers.clone_from(&dimension.modifiers);
        value.principle.clone_from(&dimension.principle);
        value
            .notes
            .extend(dimension.is_basic.then(|| BASIC.to_owned()));
        value
            .notes
            .extend(dimension.is_reference.then(|| REFERENCE.to_owned()));
        value.orientation = self.add_placement(dimension.orientation)?;
        if value != blank {
            self.put(&value)?;
        }
        Ok(())
    }

    fn add_deviations(&mut self, id: Id, Deviations { lower, upper }: &Deviations) -> Result<()> {
        if lower.to_mm_or_degrees() > upper.to_mm_or_degrees() {
            return refuse(format_args!(
                "the lower deviation {lower} is above the upper, {upper}"
            ));
        }
        // The schema wants both in one unit.
        let lower = lower.in_unit_of(upper);
        let measures = (self.measure_of(&lower)?, self.measure_of(upper)?);
        let mut stored = stored::Deviations::new(id.into(), measures.0, measures.1);
        (stored.lower_format, stored.upper_format) = (lower.format, upper.format.clone());
        self.put(&stored).map(drop)
    }

    fn add_fit(&mut self, id: Id, fit: &Fit) -> Result<()> {
        let digits = fit.class.find(|it: char| it.is_ascii_digit());
        let (deviation, grade) = fit.class.split_at(digits.unwrap_or(fit.class.len()));
        let mut stored = stored::Fit::new(id.into(), deviation, grade);
        stored.feature_type.clone_from(&fit.feature_type);
        stored.standard.clone_from(&fit.standard);
        self.put(&stored).map(drop)
    }

    fn remove_dimension_parts(&mut self, id: Id) -> Result<()> {
        for value in self.referring::<DimensionValue>(id) {
            let orientation = DimensionValue::read_orientation(&self.source.graph, value.into());
            self.remove::<DimensionValue>(value)?;
            self.prune::<AxisPlacement3d>(orientation.ok().flatten().map(Ref::cast));
        }
        self.remove_referring::<stored::Deviations>(id)?;
        self.remove_referring::<stored::Fit>(id)?;
        self.remove_descriptions(id)
    }
}
