//! What must hold for the explanation of every object and attribute of a set of tables.

use super::layout::{self, LINE_HEIGHT, Point, text_width};
use super::picture::Picture;
use super::*;

/// A top left and a bottom right corner.
type Area = (Point, Point);

fn overlap((a, b): Area, (c, d): Area) -> bool {
    a.0 < d.0 && c.0 < b.0 && a.1 < d.1 && c.1 < b.1
}

/// No card, label or piece of an arrow lies on another.
fn assert_clean(picture: &Picture) {
    let mut areas: Vec<(usize, &str, Area)> = Vec::new();
    let places = layout::place(picture, (20, 20));
    for (at, (card, placed)) in picture.cards.iter().zip(places).enumerate() {
        let ((x, y), (width, height)) = (placed.corner, placed.size);
        areas.push((at, "card", ((x, y), (x + width, y + height))));
        for (index, line) in card.arrow.label.iter().enumerate() {
            let (x, y) = (placed.label.0, placed.label.1 + index * LINE_HEIGHT);
            // The line above an arrow ends a point before it, so the next starts that much early.
            let area = ((x, y + 2), (x + text_width(line), y + LINE_HEIGHT));
            areas.push((at, "label", area));
        }
        for ends in placed.arrow.windows(2) {
            assert!(ends[0].0 == ends[1].0 || ends[0].1 == ends[1].1);
            areas.push((at, "arrow", (ends[0].min(ends[1]), ends[0].max(ends[1]))));
        }
    }
    for (index, one) in areas.iter().enumerate() {
        for other in &areas[..index] {
            assert!(
                !overlap(one.2, other.2),
                "{}: {one:?}, {other:?}",
                picture.title
            );
        }
    }
}

/// Returns how many objects there are, and how many of their samples no write takes.
/// Samples take long to find, so only one in `stride` objects gets its text.
fn explain_all(config: &Config, stride: usize) -> (usize, usize) {
    let tables = Tables::load(config).unwrap();
    let (compilation, mut illustrator) = (tables.compilation(), Illustrator::new(&tables));
    let mut without_sample = 0;
    for (index, object) in compilation.plan.objects.iter().enumerate() {
        for field in [None].into_iter().chain(object.fields.iter().map(Some)) {
            let subject = Subject {
                compilation,
                object,
                field,
            };
            let picture = Picture::of(subject);
            assert_clean(&picture);
            let svg = svg::render(&picture);
            let document = roxmltree::Document::parse(&svg).unwrap();
            let words: String = document
                .descendants()
                .filter_map(|pattern| pattern.text())
                .collect();
            let dot = dot::render(&picture);
            for field in object.fields.iter().filter(|field| subject.includes(field)) {
                let label = notation::placeholder(&field.name);
                assert!(words.contains(&label), "{} lacks {label}", picture.title);
                assert!(dot.contains(&label), "{} lacks {label}", picture.title);
            }
            if field.is_none() && index % stride == 0 {
                let text = text::render(subject, &mut illustrator);
                without_sample += text.matches("No sample could be written").count();
                for field in &object.fields {
                    assert!(text.contains(&format!("\n{}.{} (", object.name, field.name)));
                }
            }
        }
    }
    (compilation.plan.objects.len(), without_sample)
}

fn from_corpus(tables: &str, schema: &str) -> Config {
    let corpus = PathBuf::from(std::env::var_os("STEPMAP_CORPUS").expect("STEPMAP_CORPUS is set"));
    Config::new()
        .aim(corpus.join(format!("schemas/{schema}-aim.exp")))
        .arm(corpus.join(format!("schemas/{schema}-arm.exp")))
        .tables([corpus.join("tables").join(tables)])
}

#[test]
fn every_built_in_object_has_a_clean_picture() {
    let count = explain_all(&with_built_in_tables(Config::new()), 1);
    assert_eq!(count, (stepmap_ap214::OBJECTS.len(), 0));
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn every_object_of_ap238_has_a_clean_picture() {
    assert_eq!(
        explain_all(&from_corpus("ap238/clause5.htm", "ap238e3"), 1),
        (218, 4)
    );
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn every_object_of_ap210_has_a_clean_picture() {
    assert_eq!(
        explain_all(&from_corpus("ap210wd", "ap210wd"), 10),
        (650, 8)
    );
}
