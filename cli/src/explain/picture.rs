//! What a picture shows, whatever its format: cards of text, joined into a tree by arrows.

use stepmap_codegen::view::Count;
use stepmap_codegen::view::{Condition, Edge, Pattern};
use stepmap_codegen::view::{Field, FieldPath, Origin, Storage, Target, ValueType};

use super::Subject;
use super::merge::{self, Figure, Role};
use super::notation::{self, ANY_INSTANCE, placeholder};
use crate::output::printable;

/// The most columns of text in a card, and beside an arrow.
const CARD_COLUMNS: usize = 66;
const ARROW_COLUMNS: usize = 34;

/// The cards; the first is the object's own instance, and each comes after its parent.
pub struct Picture {
    pub title: String,
    pub cards: Vec<Card>,
}

/// One instance.
pub struct Card {
    pub role: Role,
    pub lines: Vec<Line>,
    /// What joins it to its parent; the first card has no label.
    pub arrow: Arrow,
    pub children: Vec<usize>,
}

/// One line of a card.
pub struct Line {
    pub text: String,
    pub style: Style,
}

/// What a line says.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    /// The instance's entity.
    Entity,
    /// A field of the object.
    Field,
    /// A fixed value or another condition.
    Plain,
}

/// A reference. It points from the instance that has the attribute.
#[derive(Default)]
pub struct Arrow {
    pub label: Vec<String>,
    pub points_to_parent: bool,
}

/// How the cards of a role look. The colours are dark on light, and each card has its own fill.
pub struct Look {
    pub meaning: &'static str,
    pub fill: &'static str,
    pub stroke: &'static str,
    pub is_dashed: bool,
    pub is_rounded: bool,
}

/// The colour behind everything, so that the picture does not depend on the page.
pub const BACKGROUND: &str = "#ffffff";
/// The colour of arrows and their labels.
pub const ARROW_COLOUR: &str = "#4a5560";

impl Role {
    /// Every role, in the order of the legend.
    pub const ALL: [Self; 5] = [
        Self::Own,
        Self::Inner,
        Self::Backing,
        Self::Condition,
        Self::Target,
    ];

    /// Its colours and shape.
    pub fn look(self) -> Look {
        let (meaning, fill, stroke) = match self {
            Self::Own => ("the object", "#d6e6fa", "#1f5fae"),
            Self::Inner => ("on a path", "#f3f5f7", "#4a5560"),
            Self::Backing => ("derived attribute", "#f1eafb", "#7250b0"),
            Self::Condition => ("condition", "#fff8e1", "#8f6c00"),
            Self::Target => ("target", "#e3f5e6", "#26763a"),
        };
        Look {
            meaning,
            fill,
            stroke,
            is_dashed: self == Self::Condition,
            is_rounded: self == Self::Target,
        }
    }
}

impl Style {
    /// The colour of the text.
    pub fn colour(self) -> &'static str {
        match self {
            Self::Field => "#a3261b",
            Self::Entity | Self::Plain => "#1b2129",
        }
    }
}

impl Picture {
    /// The picture of an attribute, or the merged one of a whole object.
    pub fn of(subject: Subject<'_>) -> Self {
        let figures = merge::figures(subject);
        let card = |figure: &Figure<'_>| {
            let mut writer = Writer {
                subject,
                names: subject.schema(),
                lines: Vec::new(),
            };
            writer.figure(figure);
            Card {
                role: figure.role,
                arrow: arrow(writer.names, figure),
                lines: writer.lines,
                children: figure.children.clone(),
            }
        };
        let mut cards: Vec<Card> = figures.iter().map(card).collect();
        // No path leads to an instance that only a write chooses, but its field must not be lost.
        for field in subject
            .object
            .fields
            .iter()
            .filter(|field| subject.includes(field))
        {
            let mut ends = figures.iter().flat_map(|figure| &figure.ends);
            if let Origin::InnerAttribute(attribute) = field.origin
                && ends.all(|(shown, _)| shown.name != field.name)
            {
                let attribute = subject.schema().attribute_name(attribute);
                let text = format!("{} fills {attribute}", placeholder(&field.name));
                let (lines, style) = (wrap(&text, CARD_COLUMNS).into_iter(), Style::Field);
                cards[0]
                    .lines
                    .extend(lines.map(|text| Line { text, style }));
            }
        }
        Self {
            title: printable(&subject.name()).into_owned(),
            cards,
        }
    }
}

fn arrow(names: stepmap_codegen::view::Schema<'_>, figure: &Figure<'_>) -> Arrow {
    let Some(edge) = &figure.edge else {
        return Arrow::default();
    };
    let name = edge
        .place()
        .map_or_else(|| names.spell_edge(edge), |place| names.spell_place(place));
    let mut label = wrap(&name, ARROW_COLUMNS);
    if !figure.cases.is_empty() {
        label.extend(wrap(
            &format!("if {}", figure.cases.join(" or ")),
            ARROW_COLUMNS,
        ));
    }
    Arrow {
        label,
        points_to_parent: matches!(edge, Edge::Backward(_) | Edge::Backing(_)),
    }
}

struct Writer<'a> {
    subject: Subject<'a>,
    names: stepmap_codegen::view::Schema<'a>,
    lines: Vec<Line>,
}

impl Writer<'_> {
    fn line(&mut self, style: Style, text: &str) {
        let lines = wrap(text, CARD_COLUMNS).into_iter();
        self.lines.extend(lines.map(|text| Line { text, style }));
    }

    fn figure(&mut self, figure: &Figure<'_>) {
        let is_target = figure.role == Role::Target;
        let is_first_end = |path: &FieldPath| path.route.end() == figure.ends[0].1.route.end();
        let has_one_node = !is_target || figure.ends.iter().all(|(_, path)| is_first_end(path));
        if has_one_node {
            self.pattern(figure);
        }
        if let Some(giver) = figure.giver.filter(|_| figure.ends.is_empty()) {
            self.line(Style::Field, &placeholder(giver));
        }
        // Alternatives of a field often agree on their headline, or on all.
        let mut ends: Vec<(String, Vec<String>)> = Vec::new();
        for (field, path) in &figure.ends {
            let (headline, details) = self.end(field, path, !has_one_node);
            match ends.iter_mut().find(|(known, _)| *known == headline) {
                Some((_, known)) if known.ends_with(&details) => {}
                Some((_, known)) => known.extend(details),
                None => ends.push((headline, details)),
            }
        }
        for (headline, details) in ends {
            self.line(Style::Field, &headline);
            for detail in details {
                self.line(Style::Plain, &format!("  {detail}"));
            }
        }
    }

    fn pattern(&mut self, figure: &Figure<'_>) {
        for (index, &entity) in figure.pattern.entities.iter().enumerate() {
            let joint = if index == 0 { "" } else { "+ " };
            self.line(
                Style::Entity,
                &format!("{joint}{}", self.names.spell_entities(&[entity])),
            );
        }
        let is_shown = |condition: &&Condition| !merge::is_chosen_by_field(figure, condition);
        for condition in figure.pattern.conditions.iter().filter(is_shown) {
            match condition {
                Condition::Via(_) => {}
                Condition::Any(alternatives) => {
                    let each: Vec<_> = alternatives
                        .iter()
                        .map(|one| self.local(&one.pattern))
                        .collect();
                    let has_branches = merge::has_neighbour(condition);
                    for (index, (one, text)) in alternatives.iter().zip(each).enumerate() {
                        let lead = match index {
                            _ if has_branches => merge::alternative_name(&one.cases, index) + ":",
                            0 => "either".to_owned(),
                            _ => "or".to_owned(),
                        };
                        if let Some(text) = text {
                            self.line(Style::Plain, &format!("{lead} {text}"));
                        }
                    }
                }
                _ => self.line(Style::Plain, &self.names.spell_condition(condition)),
            }
        }
        if self.lines.is_empty() && (figure.ends.is_empty() || figure.role == Role::Target) {
            self.line(Style::Entity, ANY_INSTANCE);
        }
    }

    /// What a pattern asks of the instance itself; its neighbours have cards of their own.
    fn local(&self, pattern: &Pattern) -> Option<String> {
        let mut local = pattern.clone();
        local
            .conditions
            .retain(|condition| !merge::has_neighbour(condition));
        (!local.is_empty()).then(|| self.names.spell(&local))
    }

    /// The headline and the details for a way that ends at the card.
    fn end(&self, field: &Field, path: &FieldPath, with_node: bool) -> (String, Vec<String>) {
        let (names, mut details) = (self.names, Vec::new());
        let name = match field.count {
            Count::One => placeholder(&field.name),
            _ => format!("{} {}", placeholder(&field.name), notation::count(field)),
        };
        let mut headline = match &path.storage {
            Storage::Reference => {
                details.extend(self.local(path.route.end()).filter(|_| with_node));
                if path.is_identity() {
                    let pattern = self.subject.pattern();
                    details.extend(
                        self.local(&self.subject.schema().difference(&path.route.root, &pattern)),
                    );
                }
                let joint = if path.is_identity() {
                    ": itself, as"
                } else {
                    ":"
                };
                match &field.variants[path.variant].ty {
                    ValueType::Reference(Target::Object(object) | Target::Marker(object)) => {
                        format!("{name}{joint} {object}")
                    }
                    _ if path.is_identity() => format!("{name}: itself"),
                    _ => name,
                }
            }
            Storage::Measure => format!("number and unit = {name}"),
            Storage::Present => format!("{name} is true"),
            Storage::Translated(place, _) => {
                format!("{} = {name} + languages", names.spell_place(*place))
            }
            Storage::Text(place)
            | Storage::Real(place)
            | Storage::Integer(place)
            | Storage::Lists(place, ..)
            | Storage::Raw(place) => format!("{} = {name}", names.spell_place(*place)),
            Storage::Literals(place, options) => {
                let each = options.iter().map(|(_, literal)| literal.to_string());
                details.push(each.collect::<Vec<_>>().join(" | "));
                format!("{} = {name}", names.spell_place(*place))
            }
            Storage::Choice(options) => {
                for (chosen, pattern) in options {
                    details.push(match &pattern.entities[..] {
                        [] => notation::chosen(chosen),
                        types => format!(
                            "{}: {}",
                            notation::chosen(chosen),
                            names.spell_entities(types)
                        ),
                    });
                    let local = pattern
                        .conditions
                        .iter()
                        .filter(|own| !merge::has_neighbour(own));
                    details.extend(local.map(|own| format!("  {}", names.spell_condition(own))));
                }
                name
            }
        };
        if path.route.hops.is_empty() && !path.is_reference() && !path.rows.is_empty() {
            let kind = self.subject.restriction(&path.route.root);
            headline.extend(kind.map(|kind| format!(" if {kind}")));
        }
        (headline, details)
    }
}

/// How many columns of a monospaced font the text takes at most.
pub fn columns(text: &str) -> usize {
    /// From here on, a font may draw a character twice as wide.
    const FIRST_WIDE: char = '\u{1100}';
    text.chars()
        .map(|character| 1 + usize::from(character >= FIRST_WIDE))
        .sum()
}

/// Breaks a text into indented lines, after a space or an underscore where it can.
fn wrap(text: &str, limit: usize) -> Vec<String> {
    const CONTINUED: &str = "    ";
    let text = printable(text).replace(['\n', '\t'], " ");
    let (mut lines, mut line) = (Vec::new(), String::new());
    let mut pieces: Vec<&str> = text.split_inclusive(' ').rev().collect();
    while let Some(piece) = pieces.pop() {
        let width = columns(piece.trim_end());
        if columns(&line) + width <= limit {
            line += piece;
        } else if CONTINUED.len() + width > limit {
            match piece.trim_end().trim_end_matches('_').contains('_') {
                true => pieces.extend(piece.split_inclusive('_').rev()),
                false => pieces.extend(piece.split_inclusive(|_| true).rev()),
            }
        } else {
            lines.push(line.trim_end().to_owned());
            line = format!("{CONTINUED}{piece}");
        }
    }
    lines.push(line.trim_end().to_owned());
    lines.retain(|line| !line.is_empty());
    lines
}
