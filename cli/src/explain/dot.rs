//! A picture in the DOT language, for those who want Graphviz to lay it out.

use super::picture::{ARROW_COLOUR, BACKGROUND, Picture};

/// The whole graph.
pub fn render(picture: &Picture) -> String {
    let mut dot = format!(
        "digraph \"{}\" {{\n  \
         graph [rankdir=LR, bgcolor=\"{BACKGROUND}\"];\n  \
         pattern [shape=box, fontname=monospace];\n  \
         edge [fontname=monospace, color=\"{ARROW_COLOUR}\"];\n",
        escaped(&picture.title)
    );
    for (at, card) in picture.cards.iter().enumerate() {
        let look = card.role.look();
        let shape = match (look.is_dashed, look.is_rounded) {
            (true, _) => ",dashed",
            (_, true) => ",rounded",
            _ => "",
        };
        dot += &format!(
            "  n{at} [label=\"{}\", style=\"filled{shape}\", fillcolor=\"{}\", color=\"{}\", \
             tooltip=\"{}\"];\n",
            label(card.lines.iter().map(|line| &line.text)),
            look.fill,
            look.stroke,
            look.meaning,
        );
    }
    for (at, card) in picture.cards.iter().enumerate() {
        for &child in &card.children {
            let arrow = &picture.cards[child].arrow;
            // Edges lead away from the object, so that the ranks follow the paths.
            let direction = if arrow.points_to_parent {
                ", dir=back"
            } else {
                ""
            };
            let label = label(arrow.label.iter());
            dot += &format!("  n{at} -> n{child} [label=\"{label}\"{direction}];\n");
        }
    }
    dot + "}\n"
}

/// Lines that are set flush left.
fn label<'a>(lines: impl Iterator<Item = &'a String>) -> String {
    lines.map(|line| escaped(line) + "\\l").collect()
}

/// Graphviz expands character entities in plain strings too.
fn escaped(text: &str) -> String {
    text.replace('\\', "\\\\")
        .replace('"', "\\\"")
        .replace('&', "&amp;")
}
