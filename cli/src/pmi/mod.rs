//! `stepmap pmi`: prints the dimensions, tolerances and datums that `stepmap-cad` reads.

mod csv;
mod json;
mod text;

use std::collections::HashMap;
use std::fmt::Debug;
use std::io::{self, Write};
use std::mem::ManuallyDrop;

use stepmap_cad::pmi::{Annotation, Pmi, View};
use stepmap_cad::{Id, Model};

use crate::bom::{self, Format};
use crate::failure::Outcome;
use crate::output;
use crate::step_file::{Aim, StepFile};

const EXAMPLES: &str = "\
Examples:
  stepmap pmi bracket.stp
  stepmap pmi bracket.stp --format csv > inspection-plan.csv

The text has the file's own units and decimal places. JSON and CSV have millimetres and degrees.
If something cannot be read, the rest is printed and the exit status is 1.";

// The arguments of `stepmap pmi`.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    file: StepFile,
    #[command(flatten)]
    aim: Aim,
    /// How to print it; CSV has one row for each dimension and tolerance
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

/// All that the three formats print.
struct Listing {
    parts: Vec<Section>,
    views: Vec<View>,
    /// The positions in `views` at which each annotation is drawn.
    drawn_in: HashMap<Id, Vec<usize>>,
}

/// The PMI of one part, or of one use of a part in an assembly.
struct Section {
    id: Option<Id>,
    title: String,
    pmi: Pmi,
}

/// Runs the command.
pub fn run(arguments: &Arguments) -> Outcome {
    let file = &arguments.file;
    let model = Model::from(file.open_quietly(arguments.aim.options()?)?).with_path(&file.path);
    // The process ends next, which frees them sooner than taking them apart would.
    let model = ManuallyDrop::new(model);
    let listing = ManuallyDrop::new(Listing::of(&model));

    let mut out = output::stream();
    let printed = match arguments.format {
        Format::Text => text::write(&mut out, &listing),
        Format::Json => json::write(&mut out, &listing),
        Format::Csv => csv::write(&mut out, &listing),
    };
    match printed.and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => return Err(error.into()),
        _ => {}
    }
    if listing.parts.is_empty() {
        let (path, hint) = (file.path.display(), "any that it shows are only drawn");
        output::note(format_args!(
            "warning: {path} states no dimensions, tolerances or datums; {hint}"
        ));
    }
    bom::report(&model, "the PMI")
}

impl Listing {
    fn of(model: &Model) -> Self {
        let title = |id: Id| match model.component(id) {
            Some(it) => Some(format!(
                "{} in {}",
                it.part().title(),
                it.assembly().title()
            )),
            None => Some(model.part(id)?.title()),
        };
        let section = |(id, pmi): (Option<Id>, Pmi)| Section {
            id,
            title: id.and_then(title).unwrap_or_else(|| "no part".to_owned()),
            pmi,
        };
        let (views, mut drawn_in) = (model.views(), HashMap::<Id, Vec<usize>>::new());
        for (position, view) in views.iter().enumerate() {
            for &annotation in &view.annotations {
                drawn_in.entry(annotation).or_default().push(position);
            }
        }
        let parts = model.pmi().into_iter().map(section).collect();
        Self {
            parts,
            views,
            drawn_in,
        }
    }

    /// The positions of the views that show one of these annotations, ascending.
    fn views_of(&self, annotations: &[Annotation]) -> Vec<usize> {
        let lists = annotations
            .iter()
            .filter_map(|it| self.drawn_in.get(&it.id));
        let mut positions = Vec::from_iter(lists.flatten().copied());
        positions.sort_unstable();
        positions.dedup();
        positions
    }
}

/// `SurfaceProfile` as `surface_profile`.
fn word(variant: impl Debug) -> String {
    let mut word = String::new();
    for letter in format!("{variant:?}").chars() {
        if letter.is_uppercase() && !word.is_empty() {
            word.push('_');
        }
        word.push(letter.to_ascii_lowercase());
    }
    word
}

/// The words for a set of modifiers, in alphabetical order.
fn words(variants: &[impl Debug]) -> Vec<String> {
    let mut words = Vec::from_iter(variants.iter().map(word));
    words.sort_unstable();
    words
}

/// Without the noise of a conversion, which makes 0.438 inch 11.125199999999998 mm.
fn rounded(number: f64) -> f64 {
    let rounded = (number * 1e9).round() / 1e9;
    if rounded.is_finite() {
        rounded + 0.0
    } else {
        number
    }
}
