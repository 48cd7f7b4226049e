//! Writes numbers in the file's own units, and finds the models that hold a part's faces.

use std::collections::HashSet;
use std::f64::consts::PI;

use stepmap::{Id, Measure, Ref, Result};
use stepmap_ap214::cad::{ModelContent, ModelRelationship, UnitContext};
use stepmap_ap214::{
    AxisPlacement3d, ConversionBasedUnit, ConversionBasedUnitKind, SiUnit, SiUnitKind, SiUnitName,
    SiUnitPrefix,
};
use stepmap_ap242::attachments::{ConvertedUnit, ConvertedUnitKind, GeometryItem, GeometryModel};

use super::{Editor, refusal, refuse};
use crate::pmi::Value;
use crate::pmi::value::is_same_unit;
use crate::source::Lookup;
use crate::{Matrix, Unit};

const LENGTH: &str = "length_measure";
const ANGLE: &str = "plane_angle_measure";

impl Editor {
    /// A value as a measure, with its format.
    pub(super) fn formatted(
        &mut self,
        value: Option<&Value>,
    ) -> Result<(Option<Measure>, Option<String>)> {
        Ok((self.measure(value)?, value.and_then(|it| it.format.clone())))
    }

    pub(super) fn measure(&mut self, value: Option<&Value>) -> Result<Option<Measure>> {
        value.map(|value| self.measure_of(value)).transpose()
    }

    pub(super) fn measure_of(&mut self, value: &Value) -> Result<Measure> {
        if !value.to_mm_or_degrees().is_finite() {
            let Value { number, unit, .. } = value;
            return refuse(format_args!("{number} {unit} is no finite length or angle"));
        }
        let quantity = if value.is_angle() { ANGLE } else { LENGTH };
        Ok(Measure::new(
            quantity,
            value.number,
            self.unit(&value.unit)?,
        ))
    }

    /// The part's own unit of that size, else any other in the file, else a new one.
    fn unit(&mut self, unit: &Unit) -> Result<Id> {
        if let Some((_, id)) = self
            .units
            .iter()
            .find(|(known, _)| is_same_unit(known, unit))
        {
            return Ok(*id);
        }
        let source = &self.source;
        let is_it = |&id: &Id| source.unit(id).is_some_and(|it| is_same_unit(&it, unit));
        let own: Option<UnitContext> = self.space().ok().and_then(|space| source.cast(space));
        let mut own = own.into_iter().flat_map(|it| it.units).map(Ref::id);
        let any = || source.ids::<stepmap_ap214::Unit>().into_iter().find(is_it);
        let id = match own.find(is_it).or_else(any) {
            Some(id) => id,
            None => self.add_unit(unit)?,
        };
        self.units.push((unit.clone(), id));
        Ok(id)
    }

    fn add_unit(&mut self, unit: &Unit) -> Result<Id> {
        let (base, kind, quantity, size) = match unit.to_millimetres(1.0) {
            Some(size) => {
                let (kind, prefix) = (SiUnitKind::Length, Some(SiUnitPrefix::Milli));
                let base = SiUnit {
                    kind,
                    prefix,
                    name: SiUnitName::Metre,
                };
                (base, ConversionBasedUnitKind::Length, LENGTH, size)
            }
            None => {
                let (kind, prefix) = (SiUnitKind::PlaneAngle, None);
                let base = SiUnit {
                    kind,
                    prefix,
                    name: SiUnitName::Radian,
                };
                let size = unit.to_degrees(1.0).unwrap_or(1.0) * PI / 180.0;
                (base, ConversionBasedUnitKind::PlaneAngle, ANGLE, size)
            }
        };
        let base = self.put(&base)?;
        if (size - 1.0).abs() < 1e-12 {
            return Ok(base.id());
        }
        let (name, factor) = (unit.name().to_owned(), Measure::new(quantity, size, base));
        // AP214 derives the exponents of such a unit, and AP242 wants them stated.
        let stated = match quantity {
            LENGTH => ConvertedUnitKind::Length,
            _ => ConvertedUnitKind::Angle,
        };
        let stated = ConvertedUnit::new(stated, &name, factor.clone());
        let derived = self.put(&ConversionBasedUnit { kind, name, factor });
        derived
            .map(Ref::id)
            .or_else(|_| self.put(&stated).map(Ref::id))
    }

    fn main_model(&self) -> Result<Id> {
        let main = self.source.models_of_shape(self.shape.id()).next();
        main.ok_or_else(|| refusal(format_args!("the part {} has no geometry", self.part)))
    }

    /// The coordinate space of the part's geometry.
    pub(super) fn space(&self) -> Result<Id> {
        ModelContent::read_context(&self.source.graph, self.main_model()?.into()).map(Ref::id)
    }

    pub(super) fn add_placement<T>(&mut self, matrix: Option<Matrix>) -> Result<Option<Ref<T>>> {
        let Some(matrix) = matrix else {
            return Ok(None);
        };
        let [x, z] = [matrix.column(0), matrix.column(2)];
        let rigid = Matrix::frame(matrix.origin(), [Some(x), None, Some(z)], 1.0);
        if !rigid.is_ok_and(|rigid| rigid.is_near(matrix)) {
            return refuse("a placement may only shift and turn");
        }
        let [scale, ..] = self.source.in_millimetres(self.main_model()?, [1.0; 3]);
        let location = matrix.origin().map(|coordinate| coordinate / scale).into();
        let (axis, ref_direction) = (z.into(), x.into());
        self.put(&AxisPlacement3d {
            location,
            axis,
            ref_direction,
        })
        .map(|it| Some(it.cast()))
    }

    /// The model that holds a face or an edge, at any depth. It must not be another part's.
    pub(super) fn model_of(&self, item: Id) -> Result<Id> {
        let source = &self.source;
        if !source.is::<GeometryItem>(item) {
            return refuse(format_args!("{item} is no face, edge or other geometry"));
        }
        let own = source.models(self.part);
        let (mut reached, mut seen) = (vec![item], HashSet::from([item]));
        let (mut next, mut others) = (0, Vec::new());
        while let Some(&id) = reached.get(next) {
            next += 1;
            for holder in source.referrers(id).filter(|&it| seen.insert(it)) {
                if source.is::<GeometryItem>(holder) {
                    reached.push(holder);
                } else if own.get(holder).is_some() {
                    return Ok(holder);
                } else if source.is::<GeometryModel>(holder) {
                    others.push(holder);
                }
            }
        }
        // Construction geometry is in a model of its own, which no shape names.
        let is_free = |&model: &Id| {
            let mut links = source.referring::<ModelRelationship>(model);
            source.owners_of(model).is_empty() && links.next().is_none()
        };
        let part = self.part;
        let cause = || {
            refusal(format_args!(
                "{item} is not in the geometry of the part {part}"
            ))
        };
        others.into_iter().find(is_free).ok_or_else(cause)
    }
}
