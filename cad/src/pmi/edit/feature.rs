//! Finds or makes the shape element for a feature.
//!
//! From its second edition, AP242 lets only one shape element name a face. So an element that the
//! file has is used again, and one that is to bear a datum's letter is turned into a datum feature.

use stepmap::{Id, Ref, Result};
use stepmap_ap214::{ShapeElement, ShapeElementProductDefinitional as OnSurface};
use stepmap_ap242::attachments::PmiCountKind;
use stepmap_ap242::{
    self as stored, FeatureGeometry, FeatureGeometryKind, FeatureLink, FeatureLinkKind, FeatureRole,
};

use super::{Editor, refuse, stored_as};
use crate::pmi::feature::{KINDS, ascending};
use crate::pmi::{Feature, FeatureKind};
use crate::source::Lookup;

/// How far up from a face an equal feature is looked for: its hole, the hole's pattern, and the
/// pattern's axis.
const LEVELS: usize = 3;

pub(super) type Element = Ref<ShapeElement>;

impl Editor {
    pub(super) fn element(&mut self, feature: &Feature) -> Result<Element> {
        self.element_but(feature, None)
    }

    /// The element for a feature, but not `other`: the two ends of a location must differ.
    pub(super) fn element_but(
        &mut self,
        feature: &Feature,
        other: Option<Element>,
    ) -> Result<Element> {
        let feature = &Self::checked(feature)?;
        let equal = self.equal_elements(feature).into_iter();
        match equal.into_iter().find(|&it| Some(it) != other) {
            Some(element) => Ok(element),
            None => self.add_element(feature),
        }
    }

    /// The feature as it will be read back.
    fn checked(feature: &Feature) -> Result<Feature> {
        let (kind, count) = (feature.kind, feature.members.len());
        if kind == FeatureKind::WholePart {
            return refuse("only a tolerance can apply to the whole part");
        } else if kind == FeatureKind::Between && count < 2 {
            return refuse("a run of faces needs a member for its start and one for its end");
        } else if !kind.is_derived() && !feature.construction.is_empty() {
            return refuse("only a derived feature has construction geometry");
        } else if (kind == FeatureKind::Offset) != feature.offset.is_some() {
            return refuse("a feature of the kind `Offset` has an offset, and no other has");
        }
        Ok(Feature {
            construction: ascending(feature.construction.iter().copied()),
            offset: feature.offset.clone(),
            ..Feature::new(kind, feature.members.clone())
        })
    }

    fn equal_elements(&self, feature: &Feature) -> Vec<Element> {
        let source = &self.source;
        let Some(&item) = feature
            .members
            .iter()
            .flatten()
            .chain(&feature.construction)
            .next()
        else {
            return Vec::new();
        };
        let named = source.referring::<FeatureGeometry>(item);
        let named = named.filter_map(|id| source.get(id, FeatureGeometry::read_feature));
        let (mut candidates, mut level) = (Vec::from_iter(named), 0);
        for _ in 0..LEVELS {
            let links = candidates[level..]
                .iter()
                .flat_map(|&it| source.referring::<FeatureLink>(it));
            let wholes = links.filter_map(|id| source.get(id, FeatureLink::read_whole));
            let mut wholes = Vec::from_iter(wholes.filter(|it| !candidates.contains(it)));
            wholes.sort_unstable();
            wholes.dedup();
            level = candidates.len();
            candidates.extend(wholes);
        }
        let mut reader = self.reader();
        candidates.retain(|&it| {
            // A size needs a feature on the part's surface.
            let is_usable = |element: ShapeElement| {
                element.composition == self.shape
                    && (element.product_definitional == OnSurface::True
                        || feature.kind.is_derived())
            };
            source.cast(it).is_some_and(is_usable)
                && !source.is::<stored::Datum>(it)
                && !source.is::<stored::DatumTarget>(it)
                && reader.feature(it.id()) == *feature
        });
        candidates
    }

    fn add_element(&mut self, feature: &Feature) -> Result<Element> {
        let items = feature.items();
        if feature.kind == FeatureKind::Single && items.len() <= 1 {
            let element = self.put(&self.plain_element(None))?;
            return self.add_geometry(element, &items).map(|()| element);
        }
        // The members come first, or the unfinished whole could be taken for one of them.
        let members = match feature.kind {
            FeatureKind::Single => Vec::from_iter(items.into_iter().map(|item| vec![item])),
            _ => feature.members.clone(),
        };
        let members = members
            .into_iter()
            .map(|items| self.element(&Feature::of(items)));
        let members: Vec<Element> = members.collect::<Result<_>>()?;
        let mut whole = stored::Feature::new(self.shape, FeatureRole::Plain);
        whole.kind = stored_as(&KINDS, feature.kind).unwrap_or(stored::FeatureKind::Composite);
        whole.offset = self.measure(feature.offset.as_ref())?;
        let whole = self.put(&whole)?.cast();
        for (index, &member) in members.iter().enumerate() {
            let kind = match feature.kind {
                kind if kind.is_derived() => FeatureLinkKind::Source,
                FeatureKind::Between if index == 0 => FeatureLinkKind::Start,
                FeatureKind::Between if index + 1 == members.len() => FeatureLinkKind::End,
                _ => FeatureLinkKind::Member,
            };
            self.put(&FeatureLink::new(whole, member).with_kind(kind))?;
        }
        self.add_geometry(whole, &feature.construction)
            .map(|()| whole)
    }

    fn plain_element(&self, name: Option<String>) -> ShapeElement {
        ShapeElement {
            element_name: name,
            // OpenCASCADE's reader wants a text here.
            description: Some(String::new()),
            composition: self.shape,
            product_definitional: OnSurface::True,
        }
    }

    /// Lets an element name these items itself. The schema allows one such link for each model.
    pub(super) fn add_geometry(&mut self, element: Element, items: &[Id]) -> Result<()> {
        let models = items.iter().map(|&item| Ok((self.model_of(item)?, item)));
        let mut models: Vec<(Id, Id)> = models.collect::<Result<_>>()?;
        models.sort_unstable();
        for group in models.chunk_by(|a, b| a.0 == b.0) {
            let new = |kind| FeatureGeometry::new(kind, element, group[0].0.into());
            self.put(&match group {
                [(_, item)] => new(FeatureGeometryKind::Single).with_item(Ref::new(*item)),
                _ => new(FeatureGeometryKind::Several)
                    .with_items(group.iter().map(|it| Ref::new(it.1))),
            })?;
        }
        Ok(())
    }

    /// The element for a feature, as a datum feature that no other datum has.
    pub(super) fn lettered_element(&mut self, feature: &Feature) -> Result<Element> {
        let feature = &Self::checked(feature)?;
        self.count(PmiCountKind::Letters, 1)?;
        let equal = self.equal_elements(feature);
        // What is drawn on an element for another purpose would be taken for the letter.
        let is_free = |it: &Element| {
            !self.is_lettered(it.id()) && self.reader().annotations_of_letter(it.id()).is_empty()
        };
        let element = match (equal.iter().copied().find(is_free), equal.first()) {
            (Some(element), _) => element,
            (None, Some(&taken)) if feature.kind == FeatureKind::Single => {
                let whole = stored::Feature::new(self.shape, FeatureRole::Lettered);
                let whole = self
                    .put(&whole.with_kind(stored::FeatureKind::Composite))?
                    .cast();
                return self.put(&FeatureLink::new(whole, taken)).map(|_| whole);
            }
            (None, _) => self.add_element(feature)?,
        };
        self.set_role(element, FeatureRole::Lettered)
            .map(|()| element)
    }

    pub(super) fn is_lettered(&self, id: Id) -> bool {
        let feature = self.source.cast::<stored::Feature>(id);
        feature.is_some_and(|it| it.role == FeatureRole::Lettered)
    }

    /// Makes an element a datum feature or a plain one. It keeps its number, and so its users.
    pub(super) fn set_role(&mut self, element: Element, role: FeatureRole) -> Result<()> {
        let Some(mut feature) = self.source.cast::<stored::Feature>(element) else {
            let mut feature = stored::Feature::new(self.shape, role);
            feature.name = self.get::<ShapeElement>(element)?.element_name;
            return element.replace(&mut self.source.graph, &feature).map(drop);
        };
        let old = element.cast::<stored::Feature>();
        feature.role = role;
        if (feature.kind, role) == (stored::FeatureKind::Simple, FeatureRole::Plain) {
            let plain = self.plain_element(feature.name);
            return old.replace(&mut self.source.graph, &plain).map(drop);
        }
        old.replace(&mut self.source.graph, &feature).map(drop)
    }
}
