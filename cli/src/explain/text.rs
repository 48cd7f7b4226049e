//! The explanation as text: what the table says, how that is read, and what is written.

use stepmap::samples::{Illustrator, NotFound, Targets};
use stepmap_codegen::view::Row;
use stepmap_codegen::view::{Chosen, Field, FieldPath, Origin, Step, Storage, ValueType, Write};
use stepmap_codegen::view::{Edge, Pattern};

use super::Subject;
use super::notation::{self, ANY_INSTANCE};

/// The whole text.
pub fn render<'a>(subject: Subject<'a>, illustrator: &mut Illustrator<'a>) -> String {
    let mut page = Page {
        subject,
        illustrator,
        notation: subject.schema(),
        text: String::new(),
    };
    match subject.field {
        Some(field) => page.field(field),
        None => page.object(),
    }
    page.text
}

struct Page<'a, 'i> {
    illustrator: &'i mut Illustrator<'a>,
    subject: Subject<'a>,
    notation: stepmap_codegen::view::Schema<'a>,
    text: String,
}

impl<'a> Page<'a, '_> {
    fn line(&mut self, depth: usize, line: impl AsRef<str>) {
        self.text += &"  ".repeat(depth);
        self.text += line.as_ref().trim_end();
        self.text.push('\n');
    }

    fn heading(&mut self, depth: usize, heading: impl AsRef<str>) {
        self.text.extend((!self.text.is_empty()).then_some('\n'));
        self.line(depth, heading);
    }

    fn object(&mut self) {
        let object = self.subject.object;
        let table = &self.subject.compilation.tables.objects[object.table];
        self.heading(0, &object.name);
        if !table.doc.is_empty() {
            self.line(1, one_line(&table.doc));
        }
        if !object.supertypes.is_empty() {
            self.line(1, format!("A subtype of {}.", object.supertypes.join(", ")));
        }
        for case in &table.cases {
            self.line(1, format!("Case #{}: {}", case.label, one_line(&case.text)));
        }
        table.own_rows.iter().for_each(|row| self.row(row));
        match &object.pattern {
            Some(pattern) => {
                self.heading(1, "Reads");
                self.instance("each", pattern);
            }
            None => self.heading(1, "Reads what its subtypes do."),
        }
        match &object.create {
            Ok(_) => {
                let sample = self.illustrator.object(object);
                let (lines, left_out) =
                    sample.unwrap_or_else(|error| (no_sample(error), Vec::new()));
                let but = match left_out.is_empty() {
                    true => String::new(),
                    false => format!(" but {}", left_out.join(", ")),
                };
                self.heading(1, format!("Writes, with all attributes given{but}"));
                lines.iter().for_each(|line| self.line(2, line));
            }
            Err(reason) => self.heading(1, format!("Cannot be written: {reason}")),
        }
        object.fields.iter().for_each(|field| self.field(field));
    }

    fn field(&mut self, field: &'a Field) {
        let (object, compilation) = (self.subject.object, self.subject.compilation);
        let types = field.variants.iter().map(|it| type_name(&it.ty, &it.name));
        let (types, count) = (
            types.collect::<Vec<_>>().join(" or "),
            notation::count(field),
        );
        self.heading(
            0,
            format!("{}.{} ({count}): {types}", object.name, field.name),
        );
        if field.owner != object.name {
            self.line(1, format!("Inherited from {}.", field.owner));
        }
        for variant in 0..field.variants.len() {
            if let Some(targets) = Targets::of(compilation, field, variant) {
                self.line(
                    1,
                    match field.variant_name(variant) {
                        "" => format!("Refers to {targets}."),
                        name => format!("As {name}, refers to {targets}."),
                    },
                );
            }
        }
        let unmapped = |attribute| {
            let name = compilation.schema().attribute_name(attribute);
            format!("The schema demands {name}, and no row maps it.")
        };
        match &field.origin {
            Origin::Copy(_) => {}
            Origin::Rows(rows) => {
                for &(table, row) in rows {
                    self.row(&compilation.tables.objects[table].attribute_rows[row]);
                }
            }
            Origin::Kind => self.line(1, "It chooses among the cases of the object's own row."),
            Origin::OwnAttribute(attributes) => {
                for &attribute in attributes {
                    self.line(1, unmapped(attribute));
                }
            }
            Origin::InnerAttribute(attribute) => self.line(1, unmapped(*attribute)),
        }
        let is_alike = |one: &FieldPath, other: &FieldPath| {
            one.is_reference()
                && !one.is_identity()
                && one.runs_with(other)
                && (one.variant, &one.table, &one.route.cases)
                    == (other.variant, &other.table, &other.route.cases)
        };
        field
            .paths
            .chunk_by(is_alike)
            .for_each(|paths| self.paths(field, paths));
        if let Some(value) = &field.absent {
            let value = match value {
                Chosen::Truth(truth) => truth.to_string(),
                Chosen::Item(item) => format!("{item:?}"),
            };
            self.heading(
                1,
                format!("Reads {value} where these instances are missing."),
            );
        }
        if object.create.is_ok() {
            let copies = object.copies.iter().filter(|copy| copy.name == field.name);
            [field]
                .into_iter()
                .chain(copies)
                .for_each(|field| self.writes(field));
        }
    }

    fn row(&mut self, row: &Row) {
        let mut title = "Row".to_owned();
        if !row.attribute.is_empty() {
            title += &format!(" {}", row.attribute);
        }
        if !row.targets.is_empty() {
            title += &format!(" to {}", row.targets.join(", "));
        }
        let sources = &self.subject.compilation.sources;
        let before = sources.text(row.span.file).bytes().take(row.span.start);
        let line = before.filter(|&byte| byte == b'\n').count() + 1;
        self.heading(
            1,
            format!("{title} ({}:{line})", sources.name(row.span.file)),
        );
        if !row.doc.is_empty() {
            self.line(2, one_line(&row.doc));
        }
        for case in &row.cases {
            self.line(2, format!("case #{}: {}", case.label, one_line(&case.text)));
        }
        if !row.element.is_blank() {
            self.line(2, format!("element: {}", one_line(row.element.text())));
        }
        if !row.path.is_blank() {
            self.line(2, "path:");
            for line in row
                .path
                .text()
                .lines()
                .filter(|line| !line.trim().is_empty())
            {
                self.line(3, line.trim());
            }
        }
    }

    /// A step of a read: how it gets to an instance, and what that must be.
    fn instance(&mut self, step: &str, pattern: &Pattern) {
        let entities = match pattern.entities.is_empty() {
            true => ANY_INSTANCE.to_owned(),
            false => self.notation.spell_entities(&pattern.entities),
        };
        self.line(2, format!("{step} {entities}"));
        for condition in &pattern.conditions {
            self.line(
                4,
                format!("where {}", self.notation.spell_condition(condition)),
            );
        }
    }

    /// Ways that differ only in their last instance.
    fn paths(&mut self, field: &Field, paths: &[FieldPath]) {
        let path = &paths[0];
        let (route, names) = (&path.route, self.notation);
        let mut title = "Reads".to_owned();
        if field.variants.len() > 1 {
            title += &format!(" {}", notation::variant(field, path));
        }
        if !route.cases.is_empty() {
            title += &format!(", case {}", notation::cases(&route.cases));
        }
        self.heading(1, title);
        let mut start = route.root.clone();
        let holder = match field.origin {
            Origin::InnerAttribute(attribute) => vec![names.attribute(attribute).owner()],
            _ => self.subject.pattern().entities,
        };
        for entity in holder {
            self.subject.schema().add_entities(&mut start, &[entity]);
        }
        self.instance("from", &start);
        for hop in &route.hops {
            let step = match &hop.edge {
                Edge::Forward(place) => format!("along {} to", names.spell_place(*place)),
                Edge::Backward(place) | Edge::Backing(place) => {
                    format!("back along {} to", names.spell_place(*place))
                }
                Edge::Tree(_) => format!("along {} to", names.spell_edge(&hop.edge)),
            };
            self.instance(&step, &hop.pattern);
        }
        for other in &paths[1..] {
            self.instance("  or to", other.route.end());
        }
        for branch in &path.route.branches {
            let edges = branch.hops.iter().map(|it| names.spell_edge(&it.edge));
            let edges = edges.collect::<Vec<_>>().join(" ");
            self.line(2, format!("step {} is also reached by {edges}", branch.to));
        }
        let value = match &path.storage {
            Storage::Reference => match &path.table {
                Some(table) => format!("that instance, if the table of {table} fits it"),
                None => "that instance".to_owned(),
            },
            Storage::Measure => "its number and unit".to_owned(),
            Storage::Present => "true, since it is there".to_owned(),
            Storage::Translated(place, name) => format!(
                "{}, with the languages and translations assigned to '{name}'",
                names.spell_qualified(*place)
            ),
            Storage::Text(place)
            | Storage::Real(place)
            | Storage::Integer(place)
            | Storage::Raw(place) => names.spell_qualified(*place),
            Storage::Lists(place, ..) => format!("each list in {}", names.spell_qualified(*place)),
            Storage::Literals(place, options) => {
                for (chosen, literal) in options {
                    let (chosen, literal) = (notation::chosen(chosen), literal.to_string());
                    self.line(
                        2,
                        format!(
                            "value: {chosen} if {} = {literal}",
                            names.spell_place(*place)
                        ),
                    );
                }
                return;
            }
            Storage::Choice(options) => {
                for (chosen, pattern) in options {
                    let chosen = notation::chosen(chosen);
                    self.line(2, format!("value: {chosen} if {}", names.spell(pattern)));
                }
                return;
            }
        };
        self.line(2, format!("value: {value}"));
    }

    /// A sample for each way of writing; those that look the same are shown once.
    fn writes(&mut self, field: &'a Field) {
        let mut samples: Vec<(Vec<String>, Vec<String>)> = Vec::new();
        for write in &field.writes {
            let title = self.title(field, write);
            let options = match write.steps.last() {
                Some(Step::Choose(options)) => options
                    .iter()
                    .map(|(chosen, steps)| {
                        (
                            format!("{title} {}", notation::chosen(chosen)),
                            Some(chosen),
                            steps,
                        )
                    })
                    .collect(),
                _ => vec![(title, None, &write.steps)],
            };
            for (title, chosen, steps) in options {
                let lines = match &steps[..] {
                    [Step::Refuse(reason)] => vec![format!("nothing, and fails: {reason}")],
                    _ => self
                        .illustrator
                        .write(self.subject.object, field, write, chosen)
                        .unwrap_or_else(no_sample),
                };
                match samples.iter_mut().find(|(_, known)| *known == lines) {
                    Some((titles, _)) if titles.contains(&title) => {}
                    Some((titles, _)) => titles.push(title),
                    None => samples.push((vec![title], lines)),
                }
            }
        }
        for (titles, lines) in samples {
            self.text.push('\n');
            titles.iter().for_each(|title| self.line(1, title));
            lines.iter().for_each(|line| self.line(2, line));
        }
    }

    fn title(&self, field: &Field, write: &Write) -> String {
        let mut title = match field.origin {
            Origin::Copy(_) => "Writes a copy".to_owned(),
            _ => "Writes".to_owned(),
        };
        if let Some(variant) = write.variant.filter(|_| field.variants.len() > 1) {
            title += &format!(" {}", field.variants[variant].name);
        }
        let is_rival = |other: &Write| {
            (other.variant, &other.guard) == (write.variant, &write.guard)
                && other.accepts != write.accepts
        };
        if let Some(target) = &write.accepts
            && field.writes.iter().any(is_rival)
        {
            title += &format!(" ({})", self.notation.spell(&target.pattern));
        }
        if !write.guard.is_empty() {
            let kind = self.subject.restriction(&write.guard);
            let kind = kind.unwrap_or_else(|| self.notation.spell(&write.guard));
            title += &format!(", if the object is {kind}");
        }
        title
    }
}

fn no_sample(error: NotFound) -> Vec<String> {
    vec![match error {
        Some(error) => format!("No sample could be written: {}", error.message()),
        None => {
            "No sample could be written: no instance was found that fits as its target".to_owned()
        }
    }]
}

fn one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// A type in words. A reference is called by the name of its variant.
fn type_name(ty: &ValueType, variant: &str) -> String {
    match ty {
        ValueType::Text => "text".to_owned(),
        ValueType::Translated => "text with languages".to_owned(),
        ValueType::Real => "real".to_owned(),
        ValueType::Integer => "integer".to_owned(),
        ValueType::Boolean => "boolean".to_owned(),
        ValueType::Measure => "measure".to_owned(),
        ValueType::Raw => "any value".to_owned(),
        ValueType::Enumeration(items) => {
            let names = items.iter().map(|(name, _)| format!("\"{name}\""));
            names.collect::<Vec<_>>().join(" or ")
        }
        ValueType::List(inner) => format!("list of {}", type_name(inner, variant)),
        ValueType::Reference(_) => variant.to_owned(),
    }
}
