//! The look of one body, face or model: which of its styles wins, and the layers that it is on.

use std::collections::HashSet;
use std::fmt;

use stepmap::Id;
use stepmap_ap214::cad::{
    FaceSet, GroupMembers, HiddenElements, LayerMembers, NamedColour, OccurrenceStyle,
    OverridingStyle, PresentationStyle, RgbColour, StyledElement, SurfaceRendering, SurfaceStyle,
    SurfaceStyleSide,
};

use crate::source::{Lookup, Source};

/// The colours that ISO 10303-46 names.
const NAMED: [(&str, [f64; 3]); 8] = [
    ("black", [0.0, 0.0, 0.0]),
    ("red", [1.0, 0.0, 0.0]),
    ("green", [0.0, 1.0, 0.0]),
    ("blue", [0.0, 0.0, 1.0]),
    ("yellow", [1.0, 1.0, 0.0]),
    ("magenta", [1.0, 0.0, 1.0]),
    ("cyan", [0.0, 1.0, 1.0]),
    ("white", [1.0, 1.0, 1.0]),
];

/// A colour as the file stores it, which CAD systems take for sRGB. It displays as `#rrggbb`.
///
/// ```
/// assert_eq!(stepmap_cad::Colour::new(1.0, 0.5, 0.0).to_string(), "#ff8000");
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Colour {
    /// From 0 to 1.
    pub red: f64,
    /// From 0 to 1.
    pub green: f64,
    /// From 0 to 1.
    pub blue: f64,
}

impl Colour {
    /// The colour with these parts, each from 0 to 1.
    pub const fn new(red: f64, green: f64, blue: f64) -> Self {
        Self { red, green, blue }
    }
}

impl fmt::Display for Colour {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts = [self.red, self.green, self.blue];
        let [red, green, blue] = parts.map(|part| (part * 255.0).round() as u8);
        write!(f, "#{red:02x}{green:02x}{blue:02x}")
    }
}

/// What a surface style says.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Paint {
    pub colour: Option<Colour>,
    pub opacity: Option<f64>,
}

impl Paint {
    pub fn is_blank(self) -> bool {
        self == Self::default()
    }

    /// A colour is opaque unless its own style says otherwise, whatever is below it.
    pub fn over(self, below: Self) -> Self {
        match self.colour {
            Some(_) => self,
            None => Self {
                colour: below.colour,
                opacity: self.opacity.or(below.opacity),
            },
        }
    }
}

#[derive(Clone, Default, PartialEq)]
pub(crate) struct Look {
    pub paint: Paint,
    pub layers: Vec<String>,
    pub is_hidden: bool,
}

impl Look {
    /// The look of something that is inside another, as a body is in its model.
    pub fn within(mut self, outer: &Self) -> Self {
        self.paint = self.paint.over(outer.paint);
        self.is_hidden |= outer.is_hidden;
        self.layers.extend_from_slice(&outer.layers);
        if self.layers.len() > 1 {
            let mut seen = HashSet::new();
            self.layers.retain(|layer| seen.insert(layer.clone()));
        }
        self
    }
}

impl Source {
    /// What the file says of this very item, for all occurrences of its part.
    pub(crate) fn look(&self, item: Id) -> Look {
        let mut look = Look::default();
        let mut painted = Vec::new();
        for referrer in self.referrers(item) {
            // The only referrer of most faces is their shell.
            if self.is::<FaceSet>(referrer) {
                continue;
            }
            if !self.is::<StyledElement>(referrer) {
                self.add_layer_or_hiding(referrer, &mut look);
            } else if let Some(paint) = self.general_paint(referrer) {
                for mark in self.referrers(referrer) {
                    self.add_layer_or_hiding(mark, &mut look);
                }
                painted.extend((!paint.is_blank()).then_some((referrer, paint)));
            }
        }
        look.paint = match painted[..] {
            [] => Paint::default(),
            [(_, only)] => only,
            _ => self.winner(item, &painted).unwrap_or_default(),
        };
        look.within(&Look::default())
    }

    /// As [`Self::look`], for a model: thousands of others may refer to it, and each may ask.
    pub(crate) fn model_look(&self, model: Id) -> Look {
        self.cache.model_looks.get(model, || self.look(model))
    }

    fn add_layer_or_hiding(&self, id: Id, look: &mut Look) {
        if self.is::<LayerMembers>(id) {
            self.add_layer(id, look);
        } else if self.is::<GroupMembers>(id) {
            let of_group = self.look_through_group(id);
            look.layers.extend(of_group.layers);
            look.is_hidden |= of_group.is_hidden;
        } else {
            look.is_hidden |= self.is::<HiddenElements>(id);
        }
    }

    pub(crate) fn add_layer(&self, layer: Id, look: &mut Look) {
        look.layers.extend(self.get(layer, LayerMembers::read_name));
        look.is_hidden |= self.is_hidden(layer);
    }

    pub(crate) fn is_hidden(&self, id: Id) -> bool {
        self.referring::<HiddenElements>(id).next().is_some()
    }

    /// Of the styles that no other overrides, an overriding one wins, and else the file's last.
    fn winner(&self, item: Id, painted: &[(Id, Paint)]) -> Option<Paint> {
        let overridden_by = |id| {
            let is_overriding = self.is::<OverridingStyle>(id);
            Some(
                is_overriding
                    .then(|| self.get(id, OverridingStyle::read_overridden))??
                    .id(),
            )
        };
        let overridden: HashSet<Id> = painted
            .iter()
            .filter_map(|it| overridden_by(it.0))
            .collect();
        let left = painted.iter().filter(|(id, _)| !overridden.contains(id));
        let winner = left.max_by_key(|(id, _)| (self.is::<OverridingStyle>(*id), *id));
        let (_, paint) = winner.or_else(|| {
            let last = painted.last()?;
            let cause = format_args!("override each other in a cycle; {} is used", last.0);
            self.warn(last.0, format_args!("the styles of {item} {cause}"));
            Some(last)
        })?;
        Some(*paint)
    }

    /// None for a styled element that is only for some occurrences.
    pub(crate) fn general_paint(&self, styled: Id) -> Option<Paint> {
        if self.is::<OccurrenceStyle>(styled) {
            self.occurrence_path(styled);
            return None;
        }
        let styles = self.styles_of(styled);
        let is_general = |style: &&PresentationStyle| self.path_of_style(style).is_none();
        let general: Vec<&PresentationStyle> = styles.iter().filter(is_general).collect();
        (!general.is_empty() || styles.is_empty()).then(|| self.paint(general))
    }

    pub(crate) fn styles_of(&self, styled: Id) -> Vec<PresentationStyle> {
        let styles = self.get(styled, StyledElement::read_styles);
        let read = |style| self.get(style, PresentationStyle::from_aim);
        styles.into_iter().flatten().filter_map(read).collect()
    }

    /// The paint of the outer side, or of the inner if only that has one.
    pub(crate) fn paint<'a>(
        &self,
        styles: impl IntoIterator<Item = &'a PresentationStyle>,
    ) -> Paint {
        let (mut outer, mut inner) = (Paint::default(), Paint::default());
        for &surface in styles.into_iter().flat_map(|style| &style.surfaces) {
            let Some(surface) = self.get(surface, SurfaceStyle::from_aim) else {
                continue;
            };
            let side = match surface.side {
                SurfaceStyleSide::Negative => &mut inner,
                _ => &mut outer,
            };
            let fill = surface.fill_colour.iter();
            side.colour = fill
                .filter_map(|it| self.colour(it.id()))
                .next()
                .or(side.colour);
            for rendering in surface.rendering {
                // Exporters leave this colour out where the fill has one.
                let colour = SurfaceRendering::read_colour(&self.graph, rendering);
                let colour = match side.colour {
                    Some(_) => colour.ok(),
                    None => self.keep(colour),
                };
                side.colour = colour.and_then(|it| self.colour(it.id())).or(side.colour);
                let transparency = self.get(rendering, SurfaceRendering::read_transparency);
                let opacity = transparency.flatten().map(|it| 1.0 - it.clamp(0.0, 1.0));
                side.opacity = opacity.or(side.opacity);
            }
        }
        outer.over(inner)
    }

    fn colour(&self, id: Id) -> Option<Colour> {
        let [red, green, blue] = if self.is::<RgbColour>(id) {
            let stored = self.get(id, RgbColour::from_aim)?;
            let parts = [stored.red, stored.green, stored.blue];
            if parts.iter().any(|part| !(-0.001..=1.001).contains(part)) {
                let cause = "has parts outside 0 to 1, and is scaled to fit";
                self.warn(id, format_args!("the colour {id} {cause}"));
            }
            let parts = parts.map(|part| part.clamp(0.0, f64::MAX));
            let largest = parts.into_iter().fold(1.0, f64::max);
            parts.map(|part| part / largest)
        } else {
            // NX writes a colour without any attribute where it has none.
            let name = self.cast::<NamedColour>(id)?.name;
            let mut known = NAMED.iter();
            let known = known.find(|(known, _)| known.eq_ignore_ascii_case(name.trim()));
            if known.is_none() {
                self.warn(
                    id,
                    format_args!("the colour {id} has the unknown name '{name}'"),
                );
            }
            known?.1
        };
        Some(Colour::new(red, green, blue))
    }
}
