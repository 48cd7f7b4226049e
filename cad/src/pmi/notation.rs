//! Dimensions and tolerances in the symbols of ASME Y14.5 and ISO 1101.

use std::fmt::{self, Debug, Display, Formatter};

use super::tolerance::NON_UNIFORM;
use super::{
    AreaShape, Attitude, DatumModifier, DatumReference, DatumSize, Dimension, Feature, FeatureKind,
    Indicator, IndicatorKind, Modifier, PerUnit, Target, Tolerance, ToleranceKind, Value,
};

/// The signs before a size, by its name.
const SIZE_SIGNS: [(&str, &str); 6] = [
    ("diameter", "⌀"),
    ("radius", "R"),
    ("spherical diameter", "S⌀"),
    ("spherical radius", "SR"),
    ("curve length", "⌒"),
    ("curved distance", "⌒"),
];

/// The signs after a dimension, by the words that the CAx-IF's practice has for them.
const DIMENSION_SIGNS: [(&str, &str); 30] = [
    ("maximum", "MAX"),
    ("minimum", "MIN"),
    ("average", "AVG"),
    // These two say what holds anyway.
    ("designed", ""),
    ("independency", ""),
    ("envelope requirement", "Ⓔ"),
    ("statistical", "<ST>"),
    ("statistical tolerance", "<ST>"),
    ("continuous feature", "<CF>"),
    ("two point size", "(LP)"),
    ("local size defined by a sphere", "(LS)"),
    ("least squares association criteria", "(GG)"),
    ("maximum inscribed association criteria", "(GX)"),
    ("minimum circumscribed association criteria", "(GN)"),
    ("circumference diameter calculated size", "(CC)"),
    ("area diameter calculated size", "(CA)"),
    ("volume diameter calculated size", "(CV)"),
    ("maximum rank order size", "(SX)"),
    ("minimum rank order size", "(SN)"),
    ("average rank order size", "(SA)"),
    ("median rank order size", "(SM)"),
    ("mid range rank order size", "(SD)"),
    ("range rank order size", "(SR)"),
    ("any cross section", "ACS"),
    ("specific fixed cross section", "SCS"),
    ("common tolerance", "CT"),
    ("free state condition", "Ⓕ"),
    ("united feature of size", "UF"),
    // These two change the sign before the value.
    (CONTROLLED_RADIUS, ""),
    (SQUARE, ""),
];
const CONTROLLED_RADIUS: &str = "controlled radius";
const SQUARE: &str = "square";

/// The signs after a tolerance's value, in the order in which they stand.
const MODIFIER_SIGNS: [(Modifier, &str); 27] = [
    (Modifier::CommonZone, "CZ"),
    (Modifier::SeparateZones, "SZ"),
    (Modifier::OffsetZone, "OZ"),
    (Modifier::VariableAngle, "VA"),
    (Modifier::AssociatedMinmaxFeature, "Ⓒ"),
    (Modifier::AssociatedLeastSquareFeature, "Ⓖ"),
    (Modifier::AssociatedMinimumInscribedFeature, "Ⓝ"),
    (Modifier::AssociatedMaximumInscribedFeature, "Ⓧ"),
    (Modifier::AssociatedTangentFeature, "Ⓣ"),
    (Modifier::CircleA, "Ⓐ"),
    (Modifier::MaximumMaterialRequirement, "Ⓜ"),
    (Modifier::LeastMaterialRequirement, "Ⓛ"),
    (Modifier::ReciprocityRequirement, "Ⓡ"),
    (Modifier::FreeState, "Ⓕ"),
    (Modifier::TangentPlane, "Ⓣ"),
    (Modifier::StatisticalTolerance, "<ST>"),
    (Modifier::ContinuousFeatures, "<CF>"),
    (Modifier::AnyCrossSection, "ACS"),
    (Modifier::LineElement, "LE"),
    (Modifier::NotConvex, "NC"),
    (Modifier::MajorDiameter, "MD"),
    (Modifier::MinorDiameter, "LD"),
    (Modifier::PitchDiameter, "PD"),
    (Modifier::UnitedFeature, "UF"),
    (Modifier::PeakHeight, "P"),
    (Modifier::ValleyDepth, "V"),
    (Modifier::StandardDeviation, "Q"),
];

/// `EachRadialElement` as `EACH RADIAL ELEMENT`, for what has no sign.
fn in_capitals(variant: impl Debug) -> String {
    let mut words = String::new();
    for letter in format!("{variant:?}").chars() {
        if letter.is_uppercase() && !words.is_empty() {
            words.push(' ');
        }
        words.push(letter.to_ascii_uppercase());
    }
    words
}

/// The `4X ` before a pattern.
fn write_count(f: &mut Formatter<'_>, feature: &Feature) -> fmt::Result {
    match (feature.kind, feature.members.len()) {
        (FeatureKind::Pattern, count @ 2..) => write!(f, "{count}X "),
        _ => Ok(()),
    }
}

impl Display for Dimension {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write_count(f, &self.feature)?;
        let has = |modifier: &str| self.modifiers.iter().any(|it| it == modifier);
        let mut signs = SIZE_SIGNS.iter();
        let sign = match signs.find(|(name, _)| name.eq_ignore_ascii_case(&self.name)) {
            _ if has(CONTROLLED_RADIUS) => "CR",
            _ if has(SQUARE) => "□",
            known => known.map_or("", |(_, sign)| sign),
        };
        let mut text = format!("{sign}{}", self.numbers());
        if self.is_basic {
            text = format!("[{text}]");
        }
        if self.is_reference {
            text = format!("({text})");
        }
        f.write_str(&text)?;
        for words in self
            .qualifiers
            .iter()
            .chain(&self.modifiers)
            .chain(&self.principle)
        {
            match DIMENSION_SIGNS.iter().find(|(known, _)| known == words) {
                Some((_, "")) => {}
                Some((_, sign)) => write!(f, " {sign}")?,
                None => write!(f, " {words}")?,
            }
        }
        Ok(())
    }
}

impl Dimension {
    fn numbers(&self) -> String {
        let mut text = match (&self.lower_limit, &self.upper_limit, &self.nominal) {
            (Some(lower), Some(upper), _) => format!("{lower} - {}", upper.in_unit_of(lower)),
            (Some(lower), None, _) => format!("{lower} MIN"),
            (None, Some(upper), _) => format!("{upper} MAX"),
            (None, None, Some(nominal)) => nominal.to_string(),
            (None, None, None) => "?".to_owned(),
        };
        if let Some(fit) = &self.fit {
            text += &format!(" {}", fit.class);
        }
        if let Some(deviations) = &self.deviations {
            let like = self.nominal.as_ref().unwrap_or(&deviations.upper);
            let [lower, upper] =
                [&deviations.lower, &deviations.upper].map(|it| it.in_unit_of(like));
            text += &match lower.number {
                number if number == -upper.number => format!(" ±{upper}"),
                0.0 => format!(" {upper:+}/-{lower}"),
                _ => format!(" {upper:+}/{lower:+}"),
            };
        }
        text
    }
}

fn kind_sign(kind: ToleranceKind) -> &'static str {
    match kind {
        ToleranceKind::Angularity => "∠",
        ToleranceKind::CircularRunout => "↗",
        ToleranceKind::Coaxiality | ToleranceKind::Concentricity => "◎",
        ToleranceKind::Cylindricity => "⌭",
        ToleranceKind::Flatness => "⏥",
        ToleranceKind::LineProfile => "⌒",
        ToleranceKind::Parallelism => "∥",
        ToleranceKind::Perpendicularity => "⟂",
        ToleranceKind::Position => "⌖",
        ToleranceKind::Roundness => "○",
        ToleranceKind::Straightness => "⏤",
        ToleranceKind::SurfaceProfile => "⌓",
        ToleranceKind::Symmetry => "⌯",
        ToleranceKind::TotalRunout => "⌰",
        _ => "?",
    }
}

impl Display for Tolerance {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write_count(f, &self.feature)?;
        write!(f, "{} | ", kind_sign(self.kind))?;
        self.write_value(f)?;
        for reference in &self.datums {
            write!(f, " | {reference}")?;
        }
        for indicator in self.zone.iter().flat_map(|zone| &zone.indicators) {
            write!(f, " {indicator}")?;
        }
        let has_sign = |modifier: &&Modifier| MODIFIER_SIGNS.iter().any(|it| it.0 == **modifier);
        for modifier in self.modifiers.iter().filter(|it| !has_sign(it)) {
            match modifier {
                Modifier::SeparateRequirement => f.write_str(" SEP REQT")?,
                other => write!(f, " {}", in_capitals(other))?,
            }
        }
        let kind = self.feature.kind;
        f.write_str(match kind {
            _ if self.is_default => " UOS",
            _ if self.is_all_over || kind == FeatureKind::WholePart => " ALL OVER",
            FeatureKind::AllAround => " ALL AROUND",
            FeatureKind::Between => " ↔",
            _ => "",
        })
    }
}

impl Tolerance {
    /// The second compartment of the frame.
    fn write_value(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Some(value) = &self.value else {
            let is_varying = self
                .zone
                .as_ref()
                .is_some_and(|zone| zone.form == NON_UNIFORM);
            return f.write_str(if is_varying { "NON-UNIFORM" } else { "?" });
        };
        let shown = |other: &Value| other.in_unit_of(value);
        let sign = match self.zone.as_ref().map(|zone| &*zone.form) {
            Some("cylindrical or circular" | "within a cylinder" | "within a circle") => "⌀",
            Some("spherical" | "within a sphere") => "S⌀",
            _ => "",
        };
        write!(f, "{sign}{value}")?;
        if let Some(PerUnit {
            length,
            area,
            width,
        }) = &self.per_unit
        {
            let length = shown(length);
            match (area, width) {
                (_, Some(width)) => write!(f, " / {length} × {}", shown(width))?,
                (Some(AreaShape::Circular), _) => write!(f, " / ⌀{length}")?,
                (Some(_), _) => write!(f, " / {length} × {length}")?,
                (None, _) => write!(f, " / {length}")?,
            }
        }
        if let Some(offset) = &self.unequal_offset {
            write!(f, " Ⓤ {}", shown(offset))?;
        }
        for (modifier, sign) in MODIFIER_SIGNS {
            if self.modifiers.contains(&modifier) {
                write!(f, " {sign}")?;
            }
        }
        if let Some(projection) = self.zone.as_ref().and_then(|zone| zone.projection.as_ref()) {
            write!(f, " Ⓟ {}", shown(&projection.length))?;
            if let Some(offset) = &projection.offset {
                write!(f, "-{}", shown(offset))?;
            }
        }
        match &self.maximum {
            Some(maximum) => write!(f, " {sign}{} MAX", shown(maximum)),
            None => Ok(()),
        }
    }
}

impl Display for Indicator {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (open, close) = match self.kind {
            IndicatorKind::IntersectionPlane => ("◁", ""),
            IndicatorKind::OrientationPlane => ("◁", "▷"),
            IndicatorKind::DirectionFeature => ("←", ""),
        };
        let sign = match self.attitude {
            Attitude::Parallel => "∥",
            Attitude::Perpendicular => "⟂",
            Attitude::Inclined => "∠",
            Attitude::Including | Attitude::Symmetrical => "⌯",
            Attitude::Runout => "↗",
        };
        write!(f, "{open}{sign}")?;
        self.angle
            .iter()
            .try_for_each(|angle| write!(f, "{angle}"))?;
        self.datums.iter().try_for_each(|it| write!(f, " {it}"))?;
        f.write_str(close)
    }
}

impl Display for DatumReference {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let members = Vec::from_iter(self.members.iter().map(Self::to_string)).join("-");
        match (self.members.is_empty(), self.modifiers.is_empty()) {
            (true, _) => f.write_str(&self.label)?,
            (false, true) => f.write_str(&members)?,
            (false, false) => write!(f, "({members})")?,
        }
        for modifier in &self.modifiers {
            match datum_modifier_sign(*modifier) {
                Some(sign) => write!(f, " {sign}")?,
                None => write!(f, " [{}]", in_capitals(modifier))?,
            }
        }
        self.sizes
            .iter()
            .try_for_each(|(meaning, size)| match meaning {
                DatumSize::CircularOrCylindrical => write!(f, " [⌀{size}]"),
                DatumSize::Spherical => write!(f, " [S⌀{size}]"),
                DatumSize::Projected => write!(f, " Ⓟ {size}"),
                _ => write!(f, " [{size}]"),
            })
    }
}

fn datum_modifier_sign(modifier: DatumModifier) -> Option<&'static str> {
    Some(match modifier {
        DatumModifier::MaximumMaterialRequirement => "Ⓜ",
        DatumModifier::LeastMaterialRequirement => "Ⓛ",
        DatumModifier::FreeState => "Ⓕ",
        DatumModifier::Translation => "▷",
        DatumModifier::Orientation => "><",
        DatumModifier::Basic => "[BSC]",
        DatumModifier::Point => "[PT]",
        DatumModifier::Line => "[SL]",
        DatumModifier::Plane => "[PL]",
        DatumModifier::AnyCrossSection => "[ACS]",
        DatumModifier::AnyLongitudinalSection => "[ALS]",
        DatumModifier::ContactingFeature => "[CF]",
        DatumModifier::DistanceVariable => "[DV]",
        DatumModifier::MajorDiameter => "[MD]",
        DatumModifier::MinorDiameter => "[LD]",
        DatumModifier::PitchDiameter => "[PD]",
        DatumModifier::DegreeOfFreedomConstraintX => "[x]",
        DatumModifier::DegreeOfFreedomConstraintY => "[y]",
        DatumModifier::DegreeOfFreedomConstraintZ => "[z]",
        DatumModifier::DegreeOfFreedomConstraintU => "[u]",
        DatumModifier::DegreeOfFreedomConstraintV => "[v]",
        DatumModifier::DegreeOfFreedomConstraintW => "[w]",
        _ => return None,
    })
}

impl Display for Target {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(&self.shape)?;
        for (sign, size) in [
            (" ⌀", &self.diameter),
            (" ", &self.length),
            (" × ", &self.width),
        ] {
            size.iter().try_for_each(|size| write!(f, "{sign}{size}"))?;
        }
        f.write_str(if self.movable.is_some() {
            " movable"
        } else {
            ""
        })
    }
}
