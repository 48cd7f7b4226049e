//! Tests of stage 1, from files in each format to rows, and of how diagnostics look.

mod clauses;
#[cfg(all(feature = "html", feature = "xml", feature = "yaml"))]
mod corpus;
mod diagnostics;
mod files;
#[cfg(feature = "html")]
mod html;
mod layouts;
mod map;
mod meanings;
mod merge;
#[cfg(all(feature = "xml", feature = "yaml"))]
mod modules;
mod overlay;
mod pasted;
mod properties;
mod scale;

use stepmap_codegen::Diagnostic;
use stepmap_codegen::view::{Finding, Input, Loader, Row, Sources, Span, Tables, to_map};

/// A page in the shape of AP214's, with `~` for each no-break space.
const PAGE: &str = include_str!("fixtures/crate.txt");
/// What that page says.
const PAGE_AS_MAP: &str = include_str!("fixtures/crate.map");

fn page() -> String {
    PAGE.replace('~', "\u{a0}")
}

/// The outcome of one run.
struct Run {
    tables: Tables,
    sources: Sources,
    findings: Vec<Finding>,
}

impl Run {
    fn new(add: impl FnOnce(&mut Loader)) -> Self {
        let mut loader = Loader::default();
        add(&mut loader);
        let Input {
            tables,
            sources,
            findings,
        } = loader.finish();
        Self {
            tables,
            sources,
            findings,
        }
    }

    fn diagnostics(&self) -> Vec<Diagnostic> {
        let render = |finding| Diagnostic::new(finding, &self.sources);
        self.findings.iter().map(render).collect()
    }

    /// The tables as a `.map` file; there must be no finding.
    #[track_caller]
    fn map(&self) -> String {
        let lines: Vec<String> = self.diagnostics().iter().map(|d| d.to_string()).collect();
        assert!(lines.is_empty(), "{}", lines.join("\n"));
        to_map(&self.tables)
    }

    /// The code and the marked text of each finding.
    fn faults(&self) -> Vec<(&str, &str)> {
        let fault = |finding: &Finding| (finding.code, self.text(finding.span));
        self.findings.iter().map(fault).collect()
    }

    fn text(&self, span: Span) -> &str {
        &self.sources.text(span.file)[span.start..span.end]
    }

    /// The rows of the first object's attributes.
    fn rows(&self) -> &[Row] {
        &self.tables.objects[0].attribute_rows
    }

    /// The source text to which a piece of a row's path leads back.
    fn origin(&self, row: usize, piece: &str) -> &str {
        let path = &self.rows()[row].path;
        let start = path.text().find(piece).expect("the path holds the piece");
        self.text(path.span(start..start + piece.len()))
    }
}

/// Loads texts as the files `0`, `1` and so on.
fn run(texts: &[&str]) -> Run {
    Run::new(|loader| {
        for (index, text) in texts.iter().enumerate() {
            loader.add_text(&index.to_string(), text);
        }
    })
}

/// Asserts that texts load without a finding, as the same tables as a `.map` text.
#[track_caller]
fn assert_reads(texts: &[&str], expected: &str) {
    let (found, expected) = (run(texts).map(), run(&[expected]).map());
    assert!(found == expected, "found:\n{found}\nexpected:\n{expected}");
}
