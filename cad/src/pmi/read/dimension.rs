//! Gathers a dimension from its size or location, its values and its tolerance.

use stepmap::{Id, Ref};
use stepmap_ap242::{
    self as stored, DimensionValue, LocationDimension, LocationDimensionKind, SizeDimension,
};

use super::{Reader, ours, with_decimals};
use crate::pmi::dimension::{BASIC, LOCATION_ANGLES, REFERENCE, SIZE_ANGLES};
use crate::pmi::{Deviations, Dimension, Fit};
use crate::source::Lookup;

impl Reader<'_> {
    pub fn dimension(&mut self, id: Id) -> Option<Dimension> {
        let (source, mut dimension) = (self.source, self.bare_dimension(id)?);
        let (mut has_value, mut has_tolerance) = (false, false);
        for referrer in source.referrers(id) {
            let is_value = source.is::<DimensionValue>(referrer);
            let seen = match is_value {
                true => &mut has_value,
                false if source.is::<stored::DimensionTolerance>(referrer) => &mut has_tolerance,
                false => continue,
            };
            if std::mem::replace(seen, true) {
                let what = if is_value { "value" } else { "tolerance" };
                let cause = format_args!("a second {what} of the dimension {id}");
                source.warn(
                    referrer,
                    format_args!("{referrer} is {cause}, and is passed over"),
                );
            } else if !is_value {
                self.add_tolerance(&mut dimension, referrer);
            } else if let Some(value) = source.get(referrer, DimensionValue::from_aim) {
                self.add_value(&mut dimension, referrer, value);
            }
        }
        dimension.notes = self.notes(id);
        dimension.annotations = self.annotations(id);
        Some(dimension)
    }

    /// What a dimension measures, without any number.
    pub fn bare_dimension(&mut self, id: Id) -> Option<Dimension> {
        let (source, mut dimension) = (self.source, Dimension::default());
        let mut feature = |element: Ref<_>| self.feature_of(id, element.id());
        if source.is::<SizeDimension>(id) {
            let size = source.get(id, SizeDimension::from_aim)?;
            (dimension.name, dimension.feature) = (size.name, feature(size.feature));
            dimension.angle = size.angle.and_then(|it| ours(&SIZE_ANGLES, it));
            dimension.along = size.along.map(feature);
        } else {
            let location = source.get(id, LocationDimension::from_aim)?;
            (dimension.name, dimension.feature) = (location.name, feature(location.from));
            dimension.to = Some(feature(location.to));
            dimension.is_directed = location.kind == LocationDimensionKind::Directed;
            dimension.angle = location.angle.and_then(|it| ours(&LOCATION_ANGLES, it));
            dimension.along = location.along.map(feature);
        }
        Some(dimension)
    }

    fn add_value(&self, dimension: &mut Dimension, id: Id, value: DimensionValue) {
        let nominal = self.value(id, value.nominal, value.nominal_format);
        dimension.nominal = with_decimals(nominal, value.nominal_decimals);
        dimension.lower_limit = self.value(id, value.lower_limit, value.lower_limit_format);
        dimension.upper_limit = self.value(id, value.upper_limit, value.upper_limit_format);
        dimension.principle = value.principle;
        dimension.orientation = value.orientation.and_then(|it| self.placement(it.id()));
        // Exporters put the same words in any of the three places.
        let qualifiers = value.qualifiers.into_iter().map(|words| (words, true));
        let others = value.notes.into_iter().chain(value.modifiers);
        for (words, is_qualifier) in qualifiers.chain(others.map(|words| (words, false))) {
            match &*words {
                BASIC | "basic" => dimension.is_basic = true,
                REFERENCE | "reference" => dimension.is_reference = true,
                _ if is_qualifier => dimension.qualifiers.push(words),
                _ => dimension.modifiers.push(words),
            }
        }
    }

    fn add_tolerance(&self, dimension: &mut Dimension, id: Id) {
        if let Some(fit) = self.source.cast::<stored::Fit>(id) {
            dimension.fit = Some(Fit {
                class: fit.deviation + &fit.grade,
                feature_type: fit.feature_type,
                standard: fit.standard,
            });
        } else if let Some(it) = self.source.cast::<stored::Deviations>(id) {
            let lower = self.value(id, Some(it.lower), it.lower_format);
            let upper = self.value(id, Some(it.upper), it.upper_format);
            // Some exporters store the two the other way round.
            dimension.deviations = lower.zip(upper).map(|(lower, upper)| {
                match lower.to_mm_or_degrees() > upper.to_mm_or_degrees() {
                    true => Deviations::new(upper, lower),
                    false => Deviations::new(lower, upper),
                }
            });
        }
    }
}
