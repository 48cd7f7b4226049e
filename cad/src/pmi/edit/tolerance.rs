//! Adds, changes and removes a geometric tolerance, with its zone.

use std::collections::HashSet;

use stepmap::{ErrorKind, Graph, Id, Ref, Result};
use stepmap_ap242::attachments::PmiCountKind;
use stepmap_ap242::{
    self as stored, GeometricTolerance, GeometricToleranceAppliesTo as AppliesTo,
    GeometricToleranceMaterialCondition as Condition, GeometricToleranceScope as Scope,
    ToleranceLink, ToleranceLinkKind, ToleranceZone, ZoneDefinition, ZoneDefinitionKind,
};

use super::{Editor, refuse, stored_as};
use crate::pmi::tolerance::{NON_UNIFORM, attitudes};
use crate::pmi::{
    FeatureKind, Indicator, IndicatorKind, Modifier, Tolerance, ToleranceKind as Kind, Zone,
};
use crate::source::Lookup;

impl Editor {
    pub(super) fn add_tolerance(&mut self, tolerance: &Tolerance) -> Result<Id> {
        let stored = self.stored_tolerance(tolerance)?;
        let id = self.store_tolerance(stored, |graph, it| it.to_aim(graph))?;
        self.count(PmiCountKind::Tolerances, 1)?;
        self.add_tolerance_parts(id, tolerance).map(|()| id)
    }

    pub(super) fn change_tolerance(&mut self, id: Id, tolerance: &Tolerance) -> Result<()> {
        if self.reader().tolerance(id).as_ref() == Some(tolerance) {
            return Ok(());
        }
        let (old, new) = (self.get(id)?, self.stored_tolerance(tolerance)?);
        let handle = Ref::<GeometricTolerance>::new(id);
        self.store_tolerance(new, |graph, it| handle.replace(graph, it))?;
        self.remove_tolerance_parts(id, |link| link.second == handle)?;
        self.add_tolerance_parts(id, tolerance)?;
        self.prune_targets_of(&old)
    }

    pub(super) fn remove_tolerance(&mut self, id: Id) -> Result<()> {
        let old = self.get(id)?;
        self.remove_tolerance_parts(id, |_| true)?;
        self.remove_attachments(id)?;
        self.remove::<GeometricTolerance>(id)?;
        self.prune_targets_of(&old)?;
        self.count(PmiCountKind::Tolerances, -1)
    }

    fn check(tolerance: &Tolerance) -> Result<()> {
        let (kind, has_datums) = (tolerance.kind, !tolerance.datums.is_empty());
        let is_form = matches!(
            kind,
            Kind::Cylindricity | Kind::Flatness | Kind::Roundness | Kind::Straightness
        );
        let is_either = matches!(
            kind,
            Kind::LineProfile | Kind::SurfaceProfile | Kind::Position
        );
        let value = tolerance.value.as_ref();
        if kind == Kind::Other {
            refuse("a tolerance needs one of the fifteen kinds")
        } else if is_form && has_datums {
            refuse(format_args!(
                "a tolerance of the kind {kind:?} cannot have datums"
            ))
        } else if !is_form && !is_either && !has_datums {
            refuse(format_args!(
                "a tolerance of the kind {kind:?} needs a datum"
            ))
        } else if let Some(value) = value.filter(|it| it.is_angle() || it.number < 0.0) {
            refuse(format_args!(
                "a tolerance is a length that is not negative, unlike {value}"
            ))
        } else {
            Ok(())
        }
    }

    fn stored_tolerance(&mut self, tolerance: &Tolerance) -> Result<GeometricTolerance> {
        Self::check(tolerance)?;
        let applies_to = match (tolerance.dimension, tolerance.feature.kind) {
            (Some(id), _) if self.source.owner_of_pmi(id) != Some(self.part) => {
                return refuse(format_args!(
                    "{id} is no dimension of the part {}",
                    self.part
                ));
            }
            (Some(id), _) => AppliesTo::Dimension(id.into()),
            (None, FeatureKind::WholePart) => AppliesTo::ItemShape(self.shape),
            (None, _) => match self.element(&tolerance.feature)? {
                it if self.source.is::<stored::Dimension>(it) => AppliesTo::Dimension(it.cast()),
                element => AppliesTo::ShapeElement(element),
            },
        };
        let mut it = GeometricTolerance::new(tolerance.kind, &tolerance.name, applies_to);
        it.modifiers.clone_from(&tolerance.modifiers);
        (it.value, it.value_format) = self.formatted(tolerance.value.as_ref())?;
        // The schema wants the maximum in the unit of the value.
        let like =
            |other: &crate::pmi::Value| other.in_unit_of(tolerance.value.as_ref().unwrap_or(other));
        (it.maximum, it.maximum_format) =
            self.formatted(tolerance.maximum.as_ref().map(like).as_ref())?;
        (it.unequal_offset, it.unequal_offset_format) =
            self.formatted(tolerance.unequal_offset.as_ref())?;
        if let Some(unit) = &tolerance.per_unit {
            (it.per_length, it.per_length_format) = self.formatted(Some(&unit.length))?;
            (it.per_width, it.per_width_format) = self.formatted(unit.width.as_ref())?;
            it.per_area = unit.area;
        }
        it.scope
            .extend(tolerance.is_all_over.then_some(Scope::AllOver));
        it.scope.extend(
            tolerance
                .is_default
                .then_some(Scope::UnlessOtherwiseSpecified),
        );
        if !tolerance.datums.is_empty() {
            self.add_references(&mut it, &tolerance.datums)?;
        }
        Ok(it)
    }

    /// AP214 and AP203 have no list of modifiers, but can state a material condition.
    fn store_tolerance(
        &mut self,
        mut tolerance: GeometricTolerance,
        store: impl Fn(&mut Graph, &GeometricTolerance) -> Result<Ref<GeometricTolerance>>,
    ) -> Result<Id> {
        let condition = match tolerance.modifiers[..] {
            [Modifier::MaximumMaterialRequirement] => Some(Condition::MaximumMaterialCondition),
            [Modifier::LeastMaterialRequirement] => Some(Condition::LeastMaterialCondition),
            _ => None,
        };
        let graph = &mut self.source.graph;
        match store(graph, &tolerance) {
            Err(error) if error.kind() == ErrorKind::Schema && condition.is_some() => {
                (tolerance.modifiers, tolerance.material_condition) = (Vec::new(), condition);
                store(graph, &tolerance)
            }
            result => result,
        }
        .map(Ref::id)
    }

    fn add_tolerance_parts(&mut self, id: Id, tolerance: &Tolerance) -> Result<()> {
        if let Some(zone) = &tolerance.zone {
            self.add_zone(id, zone)?;
        }
        self.link_tolerance(id, tolerance.refines, &tolerance.simultaneous_with)?;
        self.add_notes(id, &tolerance.notes)?;
        self.add_annotations(id, &tolerance.annotations)
    }

    pub(super) fn link_tolerance(
        &mut self,
        id: Id,
        refines: Option<Id>,
        others: &[Id],
    ) -> Result<()> {
        let (mut above, mut seen) = (refines, HashSet::new());
        while let Some(row) = above.filter(|&row| seen.insert(row)) {
            if row == id {
                return refuse(format_args!("the tolerance {id} would refine itself"));
            }
            above = self.reader().tolerance(row).and_then(|it| it.refines);
        }
        let composite = refines.map(|first| (first, ToleranceLinkKind::Composite));
        let others = others
            .iter()
            .map(|&first| (first, ToleranceLinkKind::Simultaneous));
        for (first, kind) in composite.into_iter().chain(others) {
            self.put(&ToleranceLink::new(kind, first.into(), id.into()))?;
        }
        self.count(PmiCountKind::CompositeTolerances, refines.is_some().into())
    }

    fn add_zone(&mut self, tolerance: Id, zone: &Zone) -> Result<()> {
        let plain = ToleranceZone::new(self.shape, [tolerance.into()], &zone.form);
        let mut indicators = zone.indicators.iter();
        let mut first = self.with_indicator(plain.clone(), indicators.next())?;
        first.affected_plane = zone
            .affected_plane
            .as_ref()
            .map(|it| self.element(it))
            .transpose()?;
        let id = self.put(&first)?;
        for indicator in indicators {
            let further = self.with_indicator(plain.clone(), Some(indicator))?;
            self.put(&further)?;
        }

        let mut definitions = Vec::new();
        if let Some(projection) = &zone.projection {
            let mut it = ZoneDefinition::new(id).with_kind(ZoneDefinitionKind::Projected);
            it.projected_from = Some(self.element(&projection.from)?);
            (it.projection, it.projection_format) = self.formatted(Some(&projection.length))?;
            it.projection_offset = self.measure(projection.offset.as_ref())?;
            definitions.push(it);
        }
        if let Some(angle) = self.measure(zone.runout_angle.as_ref())? {
            let it = ZoneDefinition::new(id).with_kind(ZoneDefinitionKind::Runout);
            definitions.push(it.with_runout_angle(angle));
        }
        if zone.form == NON_UNIFORM {
            definitions.push(ZoneDefinition::new(id).with_kind(ZoneDefinitionKind::NonUniform));
        } else if definitions.is_empty() && !zone.boundaries.is_empty() {
            definitions.push(ZoneDefinition::new(id));
        }
        if let Some(last) = definitions.last_mut() {
            let boundaries = zone.boundaries.iter().map(|it| self.element(it));
            last.boundaries = boundaries.collect::<Result<_>>()?;
        }
        definitions.iter().try_for_each(|it| self.put(it).map(drop))
    }

    fn with_indicator(
        &mut self,
        mut zone: ToleranceZone,
        indicator: Option<&Indicator>,
    ) -> Result<ToleranceZone> {
        let Some(Indicator {
            kind,
            attitude,
            angle,
            datums,
        }) = indicator
        else {
            return Ok(zone);
        };
        zone.indicated_frame = Some(self.frame(datums)?);
        let angle = self.measure(angle.as_ref())?;
        let is_possible = match kind {
            IndicatorKind::IntersectionPlane => {
                zone.intersection_plane = stored_as(&attitudes::INTERSECTION, *attitude);
                zone.intersection_plane.is_some() && angle.is_none()
            }
            IndicatorKind::OrientationPlane => {
                zone.orientation_plane = stored_as(&attitudes::ORIENTATION, *attitude);
                zone.orientation_angle = angle;
                zone.orientation_plane.is_some()
            }
            IndicatorKind::DirectionFeature => {
                zone.direction_feature = stored_as(&attitudes::DIRECTION, *attitude);
                zone.direction_angle = angle;
                zone.direction_feature.is_some()
            }
        };
        match is_possible {
            true => Ok(zone),
            false => refuse(format_args!(
                "an indicator of the kind {kind:?} cannot be {attitude:?} in this way"
            )),
        }
    }

    fn remove_tolerance_parts(
        &mut self,
        id: Id,
        goes: impl Fn(&ToleranceLink) -> bool,
    ) -> Result<()> {
        for link in self.referring::<ToleranceLink>(id) {
            let stored: ToleranceLink = self.get(link)?;
            if goes(&stored) {
                self.remove::<ToleranceLink>(link)?;
                let is_composite = matches!(
                    stored.kind,
                    ToleranceLinkKind::Composite | ToleranceLinkKind::CompositeInFull
                );
                self.count(PmiCountKind::CompositeTolerances, -i64::from(is_composite))?;
            }
        }
        self.remove_zones(id)?;
        self.remove_descriptions(id)
    }

    /// Takes a tolerance out of its zones, and removes those that it had alone.
    pub(super) fn remove_zones(&mut self, tolerance: Id) -> Result<()> {
        for id in self.referring::<ToleranceZone>(tolerance) {
            let mut zone: ToleranceZone = self.get(id)?;
            zone.tolerances.retain(|it| it.id() != tolerance);
            if !zone.tolerances.is_empty() {
                zone.update(&mut self.source.graph, id)?;
                continue;
            }
            let mut elements = Vec::from_iter(zone.affected_plane);
            for definition in self.referring::<ZoneDefinition>(id) {
                let stored: ZoneDefinition = self.get(definition)?;
                elements.extend(stored.boundaries.into_iter().chain(stored.projected_from));
                self.remove::<ZoneDefinition>(definition)?;
            }
            self.remove_attachments(id)?;
            self.remove::<ToleranceZone>(id)?;
            self.prune_frames(zone.indicated_frame.map(Ref::id))?;
            self.prune_elements(elements);
        }
        Ok(())
    }

    fn prune_targets_of(&mut self, old: &GeometricTolerance) -> Result<()> {
        self.prune_frames(old.frames.iter().map(|it| it.id()))?;
        self.prune::<stored::RankedDatum>(old.ranked_datums.iter().copied());
        if let AppliesTo::ShapeElement(element) = old.applies_to {
            self.prune_elements(vec![element]);
        }
        Ok(())
    }
}
