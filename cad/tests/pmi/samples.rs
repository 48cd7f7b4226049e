//! One of everything that the values can say, on the faces of the block.

use stepmap_cad::pmi::{
    AreaShape, Attitude, Datum, DatumModifier, DatumReference, DatumSize, Deviations, Dimension,
    Feature, FeatureKind, Fit, Indicator, IndicatorKind, Modifier, PerUnit, Pmi, Projection,
    Target, Tolerance, ToleranceKind as Kind, Value, Zone,
};
use stepmap_cad::{Id, Matrix};

use super::{faces, ids};

const MM: fn(f64) -> Value = Value::mm;

fn with<T>(mut value: T, change: impl FnOnce(&mut T)) -> T {
    change(&mut value);
    value
}

pub fn tolerance(kind: Kind, value: f64, face: u64, datums: &[&str]) -> Tolerance {
    let mut tolerance = Tolerance::new(kind, MM(value), faces([face]));
    tolerance.datums = datums.iter().map(|&it| it.into()).collect();
    tolerance
}

pub fn datums() -> Vec<Datum> {
    let at = |x| Matrix::translation([x, 5.0, 20.0]);
    let targets = [
        Target::placed("1", "point", at(5.0)),
        with(Target::placed("2", "rectangle", at(15.0)), |it| {
            (it.length, it.width) = (Some(MM(4.0)), Some(MM(2.0)));
            it.lies_on = Some(faces([24]));
        }),
        with(Target::placed("3", "circle", at(25.0)), |it| {
            (it.diameter, it.movable) = (Some(MM(3.0)), Some([0.0, 0.0, 1.0]));
        }),
    ];
    vec![
        Datum::new("A", faces([21])),
        Datum::new("B", faces([22])),
        Datum::new("C", faces([23, 26])),
        Datum::with_targets("D", targets),
        Datum::new("E", faces([21])),
    ]
}

/// Each with its text.
pub fn dimensions() -> Vec<(Dimension, &'static str)> {
    let size = |name, value| Dimension::size(name, value, faces([24]));
    let height = || Dimension::location(MM(20.0), faces([21]), faces([24]));
    let pattern = Feature::new(FeatureKind::Pattern, [ids([22, 25]), ids([23, 26])]);
    vec![
        (
            with(size("diameter", MM(35.0)), |it| {
                it.deviations = Some(Deviations::new(MM(-0.2), MM(0.0)))
            }),
            "⌀35 +0/-0.2",
        ),
        (
            with(
                Dimension::size("diameter", Value::inch(0.25).with_decimals(3), pattern),
                |it| {
                    it.deviations =
                        Some(Deviations::plus_minus(Value::inch(0.01).with_decimals(3)));
                },
            ),
            "2X ⌀0.250 ±0.010",
        ),
        (
            with(size("diameter", MM(8.0)), |it| {
                it.fit = Some(Fit::new("H7"));
                it.principle = Some("envelope requirement".into());
            }),
            "⌀8 H7 Ⓔ",
        ),
        (
            with(size("thickness", MM(5.0)), |it| {
                (it.nominal, it.lower_limit, it.upper_limit) = (None, Some(MM(4.9)), Some(MM(5.2)));
            }),
            "4.9 - 5.2",
        ),
        (
            with(size("radius", MM(2.0)), |it| {
                it.qualifiers = vec!["maximum".into()];
                it.modifiers = vec!["statistical".into(), "controlled radius".into()];
            }),
            "CR2 MAX <ST>",
        ),
        (
            with(size("curve length", MM(9.0)), |it| {
                (it.along, it.is_reference) = (Some(faces([22])), true)
            }),
            "(⌒9)",
        ),
        (size("angle", Value::degrees(200.0)), "200°"),
        (
            with(height(), |it| {
                (it.is_basic, it.is_directed) = (true, true);
                it.orientation = Some(Matrix::translation([1.0, 2.0, 3.0]));
                it.notes = vec!["AFTER\nPLATING".into()];
            }),
            "[20]",
        ),
        (with(height(), |it| it.along = Some(faces([22]))), "20"),
        (
            with(
                Dimension::location(Value::degrees(90.0), faces([21]), faces([22])),
                |it| {
                    it.deviations = Some(Deviations::plus_minus(Value::degrees(0.5)));
                },
            ),
            "90° ±0.5°",
        ),
    ]
}

pub fn tolerances() -> Vec<(Tolerance, &'static str)> {
    let position = || tolerance(Kind::Position, 0.05, 24, &["A", "B", "C"]);
    let profile = |kind, members: &[u64]| {
        let feature = Feature::new(kind, members.iter().map(|&face| ids([face])));
        with(tolerance(Kind::SurfaceProfile, 0.4, 24, &["A"]), |it| {
            it.feature = feature
        })
    };
    let at_maximum =
        |label: &str| DatumReference::from(label).with(DatumModifier::MaximumMaterialRequirement);
    let indicated = |kind, attitude, angle| {
        let indicator = with(Indicator::new(kind, attitude, "B".into()), |it| {
            it.angle = angle
        });
        let zone = with(Zone::new("between two equidistant surfaces"), |it| {
            it.indicators.push(indicator)
        });
        with(tolerance(Kind::Parallelism, 0.1, 24, &["A"]), |it| {
            it.zone = Some(zone)
        })
    };
    vec![
        (
            with(position(), |it| {
                (it.zone, it.modifiers) = (
                    Some(Zone::diameter()),
                    vec![Modifier::MaximumMaterialRequirement],
                );
                (it.datums[1], it.maximum) = (at_maximum("B"), Some(MM(0.2)));
            }),
            "⌖ | ⌀0.05 Ⓜ ⌀0.2 MAX | A | B Ⓜ | C",
        ),
        (
            with(tolerance(Kind::Position, 0.01, 24, &["A"]), |it| {
                it.refines = Some(Id::new(200))
            }),
            "⌖ | 0.01 | A",
        ),
        (
            with(position(), |it| {
                let projection = with(Projection::new(MM(12.0), faces([21])), |it| {
                    it.offset = Some(MM(2.0))
                });
                it.zone = Some(with(Zone::diameter(), |it| {
                    it.projection = Some(projection)
                }));
                it.simultaneous_with = vec![Id::new(200)];
                it.notes = vec!["BOUNDARY".into()];
            }),
            "⌖ | ⌀0.05 Ⓟ 12-2 | A | B | C",
        ),
        (
            with(position(), |it| {
                it.dimension = Some(Id::new(100));
                it.zone = Some(with(Zone::new("spherical"), |it| {
                    it.affected_plane = Some(faces([25]))
                }));
                it.datums[2]
                    .sizes
                    .push((DatumSize::CircularOrCylindrical, MM(7.0)));
                it.datums[2].modifiers.push(DatumModifier::Translation);
            }),
            "⌖ | S⌀0.05 | A | B | C ▷ [⌀7]",
        ),
        (
            with(tolerance(Kind::CircularRunout, 0.1, 24, &[]), |it| {
                it.datums = vec![
                    DatumReference::common([at_maximum("A"), "B".into()]),
                    "D".into(),
                ];
                let zone = Zone::new("between two concentric circles");
                it.zone = Some(with(zone, |it| {
                    it.runout_angle = Some(Value::degrees(30.0))
                }));
            }),
            "↗ | 0.1 | A Ⓜ-B | D",
        ),
        (
            with(tolerance(Kind::Flatness, 0.02, 24, &[]), |it| {
                let (area, width) = (Some(AreaShape::Rectangular), Some(MM(10.0)));
                it.per_unit = Some(with(PerUnit::new(MM(25.0)), |it| {
                    (it.area, it.width) = (area, width)
                }));
            }),
            "⏥ | 0.02 / 25 × 10",
        ),
        (
            with(tolerance(Kind::Straightness, 0.1, 24, &[]), |it| {
                it.per_unit = Some(PerUnit::new(MM(15.0)))
            }),
            "⏤ | 0.1 / 15",
        ),
        (
            with(profile(FeatureKind::AllAround, &[22, 23, 25, 26]), |it| {
                it.unequal_offset = Some(MM(0.1))
            }),
            "⌓ | 0.4 Ⓤ 0.1 | A ALL AROUND",
        ),
        (
            profile(FeatureKind::Between, &[26, 25, 22]),
            "⌓ | 0.4 | A ↔",
        ),
        (profile(FeatureKind::WholePart, &[]), "⌓ | 0.4 | A ALL OVER"),
        (
            with(profile(FeatureKind::WholePart, &[]), |it| {
                it.is_default = true
            }),
            "⌓ | 0.4 | A UOS",
        ),
        (
            with(profile(FeatureKind::Group, &[22, 25]), |it| {
                it.value = None;
                it.zone = Some(with(Zone::new("non uniform"), |it| {
                    it.boundaries = vec![faces([21]), faces([24])]
                }));
            }),
            "⌓ | NON-UNIFORM | A",
        ),
        (
            with(profile(FeatureKind::Centre, &[22, 25]), |it| {
                it.kind = Kind::Symmetry
            }),
            "⌯ | 0.4 | A",
        ),
        (
            with(profile(FeatureKind::Offset, &[24]), |it| {
                it.feature.offset = Some(MM(3.0))
            }),
            "⌓ | 0.4 | A",
        ),
        (
            indicated(IndicatorKind::IntersectionPlane, Attitude::Parallel, None),
            "∥ | 0.1 | A ◁∥ B",
        ),
        (
            indicated(
                IndicatorKind::OrientationPlane,
                Attitude::Inclined,
                Some(Value::degrees(45.0)),
            ),
            "∥ | 0.1 | A ◁∠45° B▷",
        ),
        (
            indicated(IndicatorKind::DirectionFeature, Attitude::Runout, None),
            "∥ | 0.1 | A ←↗ B",
        ),
        (tolerance(Kind::Angularity, 0.1, 25, &["E"]), "∠ | 0.1 | E"),
        (tolerance(Kind::Coaxiality, 0.1, 25, &["A"]), "◎ | 0.1 | A"),
        (
            tolerance(Kind::Concentricity, 0.1, 25, &["A"]),
            "◎ | 0.1 | A",
        ),
        (tolerance(Kind::Cylindricity, 0.1, 25, &[]), "⌭ | 0.1"),
        (tolerance(Kind::LineProfile, 0.1, 25, &[]), "⌒ | 0.1"),
        (
            tolerance(Kind::Perpendicularity, 0.1, 22, &["A"]),
            "⟂ | 0.1 | A",
        ),
        (tolerance(Kind::Roundness, 0.1, 25, &[]), "○ | 0.1"),
        (tolerance(Kind::TotalRunout, 0.1, 25, &["A"]), "⌰ | 0.1 | A"),
    ]
}

/// The datums from key 1, the dimensions from 100 and the tolerances from 200.
pub fn everything() -> Pmi {
    let keys = |first| (first..).map(Id::new);
    with(Pmi::default(), |it| {
        it.datums = keys(1).zip(datums()).collect();
        it.dimensions = keys(100)
            .zip(dimensions().into_iter().map(|it| it.0))
            .collect();
        it.tolerances = keys(200)
            .zip(tolerances().into_iter().map(|it| it.0))
            .collect();
    })
}
