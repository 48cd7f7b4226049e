//! Gathers a geometric tolerance from its own instance, its zones and its links to others.

use stepmap::Id;
use stepmap_ap242::{
    GeometricTolerance, GeometricToleranceAppliesTo as AppliesTo,
    GeometricToleranceMaterialCondition as Condition, GeometricToleranceScope as Scope,
    ToleranceLink, ToleranceLinkKind, ToleranceZone, ZoneDefinition,
};

use super::{Reader, ours, with_decimals};
use crate::pmi::tolerance::attitudes;
use crate::pmi::{
    Feature, FeatureKind, Indicator, IndicatorKind, Modifier, PerUnit, Projection, Tolerance,
    ToleranceKind, Zone,
};
use crate::source::Lookup;

/// The names by which files of AP214 give the kind, where they have no entity for it.
const KIND_NAMES: [(ToleranceKind, &str); 18] = [
    (ToleranceKind::Angularity, "angularity"),
    (ToleranceKind::CircularRunout, "circular runout"),
    (ToleranceKind::Coaxiality, "coaxiality"),
    (ToleranceKind::Concentricity, "concentricity"),
    (ToleranceKind::Cylindricity, "cylindricity"),
    (ToleranceKind::Flatness, "flatness"),
    (ToleranceKind::LineProfile, "line profile"),
    (ToleranceKind::LineProfile, "profile of a line"),
    (ToleranceKind::Parallelism, "parallelism"),
    (ToleranceKind::Perpendicularity, "perpendicularity"),
    (ToleranceKind::Position, "position"),
    (ToleranceKind::Roundness, "roundness"),
    (ToleranceKind::Roundness, "circularity"),
    (ToleranceKind::Straightness, "straightness"),
    (ToleranceKind::SurfaceProfile, "surface profile"),
    (ToleranceKind::SurfaceProfile, "profile of a surface"),
    (ToleranceKind::Symmetry, "symmetry"),
    (ToleranceKind::TotalRunout, "total runout"),
];

impl Reader<'_> {
    pub fn tolerance(&mut self, id: Id) -> Option<Tolerance> {
        let source = self.source;
        let stored = source.get(id, GeometricTolerance::from_aim)?;
        let kind = match stored.kind {
            ToleranceKind::Other => ours(&KIND_NAMES, &stored.name.to_lowercase()),
            kind => Some(kind),
        };
        let kind = kind.unwrap_or_else(|| {
            source.warn(
                id,
                format_args!("the tolerance {id} does not say of which kind it is"),
            );
            stored.kind
        });
        let (feature, dimension) = match stored.applies_to {
            AppliesTo::ShapeElement(element) => (self.feature_of(id, element.id()), None),
            // The size of a datum feature may be one instance with that feature.
            AppliesTo::Dimension(it) if source.is::<stepmap_ap242::Feature>(it) => {
                (self.feature_of(id, it.id()), None)
            }
            AppliesTo::Dimension(it) => (self.dimensioned_feature(it.id())?, Some(it.id())),
            _ => (Feature::whole_part(), None),
        };
        let mut tolerance = Tolerance::blank(kind, feature);
        tolerance.datums = self.references(id, &stored)?;
        (tolerance.name, tolerance.dimension) = (stored.name, dimension);
        let value = self.value(id, stored.value, stored.value_format);
        tolerance.value = with_decimals(value, stored.value_decimals);
        tolerance.modifiers = stored.modifiers;
        tolerance.modifiers.extend(match stored.material_condition {
            Some(Condition::MaximumMaterialCondition) => Some(Modifier::MaximumMaterialRequirement),
            Some(Condition::LeastMaterialCondition) => Some(Modifier::LeastMaterialRequirement),
            // Regardless of feature size is what holds without a modifier.
            _ => None,
        });
        tolerance.maximum = self.value(id, stored.maximum, stored.maximum_format);
        tolerance.unequal_offset =
            self.value(id, stored.unequal_offset, stored.unequal_offset_format);
        let length = self.value(id, stored.per_length, stored.per_length_format);
        tolerance.per_unit = length.map(|length| PerUnit {
            length,
            area: stored.per_area,
            width: self.value(id, stored.per_width, stored.per_width_format),
        });
        tolerance.is_all_over = stored.scope.contains(&Scope::AllOver);
        tolerance.is_default = stored.scope.contains(&Scope::UnlessOtherwiseSpecified);
        for referrer in source.referrers(id) {
            if let Some(zone) = source.cast(referrer) {
                self.add_zone(tolerance.zone.get_or_insert_default(), referrer, zone);
            } else if let Some(link) = source.cast::<ToleranceLink>(referrer)
                && link.second.id() == id
            {
                self.add_link(&mut tolerance, referrer, &link);
            }
        }
        tolerance.notes = self.notes(id);
        tolerance.annotations = self.annotations(id);
        Some(tolerance)
    }

    /// The feature of a size, or the two of a location as a group.
    fn dimensioned_feature(&mut self, id: Id) -> Option<Feature> {
        let dimension = self.bare_dimension(id)?;
        Some(match dimension.to {
            Some(_) => Feature::new(FeatureKind::Group, dimension.features().map(Feature::items)),
            None => dimension.feature,
        })
    }

    fn add_link(&self, tolerance: &mut Tolerance, id: Id, link: &ToleranceLink) {
        let (first, second) = (link.first.id(), link.second.id());
        match link.kind {
            ToleranceLinkKind::Composite | ToleranceLinkKind::CompositeInFull
                if tolerance.refines.is_none() && first != second =>
            {
                tolerance.refines = Some(first);
            }
            ToleranceLinkKind::Simultaneous => tolerance.simultaneous_with.push(first),
            _ => {
                let what =
                    format_args!("the relationship {id} of the tolerances {first} and {second}");
                self.source.warn(id, format_args!("{what} is passed over"));
            }
        }
    }

    /// A tolerance has one zone for each of its indicators, which are merged.
    fn add_zone(&mut self, zone: &mut Zone, id: Id, stored: ToleranceZone) {
        let source = self.source;
        if zone.form.is_empty() {
            zone.form.clone_from(&stored.form);
        } else if zone.form != stored.form {
            let cause = format_args!("gives its tolerance the second form `{}`", stored.form);
            source.warn(
                id,
                format_args!("the zone {id} {cause}, which is passed over"),
            );
        }
        if let Some(plane) = stored.affected_plane {
            zone.affected_plane = Some(self.feature(plane.id()));
        }
        zone.indicators.extend(self.indicator(id, stored));
        for id in source.referring::<ZoneDefinition>(id) {
            let Some(it) = source.get(id, ZoneDefinition::from_aim) else {
                continue;
            };
            let boundaries = it.boundaries.iter().map(|it| self.feature(it.id()));
            zone.boundaries.extend(boundaries);
            if let Some(angle) = self.value(id, it.runout_angle, None) {
                zone.runout_angle = Some(angle);
            }
            if let Some(length) = self.value(id, it.projection, it.projection_format) {
                let from = it.projected_from.map(|it| self.feature(it.id()));
                let mut projection = Projection::new(length, from.unwrap_or_default());
                projection.offset = self.value(id, it.projection_offset, None);
                zone.projection = Some(projection);
            }
        }
    }

    fn indicator(&mut self, id: Id, zone: ToleranceZone) -> Option<Indicator> {
        let datums = self.frame(zone.indicated_frame?.id())?;
        let (kind, attitude, angle) = if let Some(it) = zone.intersection_plane {
            (
                IndicatorKind::IntersectionPlane,
                ours(&attitudes::INTERSECTION, it),
                None,
            )
        } else if let Some(it) = zone.orientation_plane {
            let attitude = ours(&attitudes::ORIENTATION, it);
            (
                IndicatorKind::OrientationPlane,
                attitude,
                zone.orientation_angle,
            )
        } else {
            let attitude = zone
                .direction_feature
                .and_then(|it| ours(&attitudes::DIRECTION, it));
            (
                IndicatorKind::DirectionFeature,
                attitude,
                zone.direction_angle,
            )
        };
        let Some(attitude) = attitude else {
            let cause = "does not say how it stands to its datum, which is passed over";
            self.source.warn(id, format_args!("the zone {id} {cause}"));
            return None;
        };
        let angle = self.value(id, angle, None);
        Some(Indicator {
            kind,
            attitude,
            angle,
            datums,
        })
    }
}
