//! A picture as SVG, without styles or scripts, which pages that embed it would strip.

use super::layout::{self, FONT_SIZE, LINE_HEIGHT, PADDING, Placed, Point, text_width};
use super::merge::Role;
use super::picture::{ARROW_COLOUR, BACKGROUND, Card, Picture, Style};

const MARGIN: usize = 18;
const FONTS: &str = "DejaVu Sans Mono, Menlo, Consolas, monospace";
/// From the top of a line of text to its baseline.
const ASCENT: usize = 13;
const ARROWHEAD: (usize, usize) = (9, 4);
const SWATCH: Point = (22, 14);

/// The whole document.
pub fn render(picture: &Picture) -> String {
    let places = layout::place(picture, (MARGIN, MARGIN + LINE_HEIGHT + 2 * PADDING));
    let mut canvas = Canvas::default();
    canvas.text(
        (MARGIN, MARGIN),
        &picture.title,
        Style::Entity.colour(),
        true,
    );
    for (card, placed) in picture.cards.iter().zip(&places) {
        canvas.card(card, placed);
        canvas.arrow(card, placed);
    }
    canvas.legend(picture);
    let (width, height) = (canvas.extent.0 + MARGIN, canvas.extent.1 + MARGIN);
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
         viewBox=\"0 0 {width} {height}\" font-family=\"{FONTS}\" font-size=\"{FONT_SIZE}\" \
         role=\"img\">\n\
         <title>{}</title>\n\
         <rect width=\"{width}\" height=\"{height}\" rx=\"8\" fill=\"{BACKGROUND}\"/>\n\
         {}</svg>\n",
        escaped(&picture.title),
        canvas.elements
    )
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
}

#[derive(Default)]
struct Canvas {
    elements: String,
    /// The bottom right corner of all that is drawn.
    extent: Point,
}

impl Canvas {
    fn add(&mut self, element: &str, (right, bottom): Point) {
        self.elements += element;
        self.elements.push('\n');
        self.extent = (self.extent.0.max(right), self.extent.1.max(bottom));
    }

    fn text(&mut self, (x, y): Point, text: &str, colour: &str, is_bold: bool) {
        // SVG drops leading spaces, so they become a distance.
        let words = text.trim_start_matches(' ');
        let left = x + text_width(&text[..text.len() - words.len()]);
        let weight = if is_bold { " font-weight=\"bold\"" } else { "" };
        let element = format!(
            "<text x=\"{left}\" y=\"{}\" fill=\"{colour}\"{weight}>{}</text>",
            y + ASCENT,
            escaped(words)
        );
        self.add(&element, (x + text_width(text), y + LINE_HEIGHT));
    }

    fn frame(&mut self, (x, y): Point, (width, height): Point, role: Role) {
        let look = role.look();
        let radius = if look.is_rounded {
            12.min(height / 2)
        } else {
            2
        };
        let outline = match role {
            Role::Own => " stroke-width=\"2\"",
            _ if look.is_dashed => " stroke-dasharray=\"5 3\"",
            _ => "",
        };
        let element = format!(
            "<rect x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" rx=\"{radius}\" \
             fill=\"{}\" stroke=\"{}\"{outline}/>",
            look.fill, look.stroke
        );
        self.add(&element, (x + width, y + height));
    }

    fn card(&mut self, card: &Card, placed: &Placed) {
        let (x, y) = placed.corner;
        self.frame(placed.corner, placed.size, card.role);
        for (index, line) in card.lines.iter().enumerate() {
            let corner = (x + PADDING, y + PADDING + index * LINE_HEIGHT);
            self.text(
                corner,
                &line.text,
                line.style.colour(),
                line.style == Style::Entity,
            );
        }
    }

    fn arrow(&mut self, card: &Card, placed: &Placed) {
        let mut points = placed.arrow.clone();
        if card.arrow.points_to_parent {
            points.reverse();
        }
        let [.., before, tip] = points[..] else {
            return;
        };
        let line = format!(
            "<polyline points=\"{}\" fill=\"none\" stroke=\"{ARROW_COLOUR}\"/>",
            listed(&points)
        );
        self.add(&line, tip);
        let (length, spread) = ARROWHEAD;
        let back = |from: usize, to: usize| if from < to { to - length } else { to + length };
        let head = if before.1 == tip.1 {
            let x = back(before.0, tip.0);
            [tip, (x, tip.1 - spread), (x, tip.1 + spread)]
        } else {
            let y = back(before.1, tip.1);
            [tip, (tip.0 - spread, y), (tip.0 + spread, y)]
        };
        let head = format!(
            "<polygon points=\"{}\" fill=\"{ARROW_COLOUR}\"/>",
            listed(&head)
        );
        self.add(&head, tip);
        let (x, y) = placed.label;
        for (index, line) in card.arrow.label.iter().enumerate() {
            self.text((x, y + index * LINE_HEIGHT), line, ARROW_COLOUR, false);
        }
    }

    fn legend(&mut self, picture: &Picture) {
        let (mut x, y) = (MARGIN, self.extent.1 + MARGIN);
        for role in Role::ALL {
            if picture.cards.iter().any(|card| card.role == role) {
                let meaning = role.look().meaning;
                self.frame((x, y + 2), SWATCH, role);
                x += SWATCH.0 + PADDING;
                self.text((x, y), meaning, ARROW_COLOUR, false);
                x += text_width(meaning) + MARGIN;
            }
        }
        self.text((x, y), "<attribute>", Style::Field.colour(), false);
    }
}

fn listed(points: &[Point]) -> String {
    let pairs = points.iter().map(|(x, y)| format!("{x},{y}"));
    pairs.collect::<Vec<_>>().join(" ")
}
