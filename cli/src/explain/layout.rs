//! Places the cards of a picture.
//!
//! The tree grows to the right, and each subtree has a band of the page to itself, so nothing
//! overlaps and no arrows cross. Where it would get too wide, children go below their parent.

use super::picture::{Card, Picture, columns};

/// The size of all text, and the widest that a monospaced font of that size is likely to be.
pub const FONT_SIZE: usize = 13;
const COLUMN_WIDTH: usize = 8;
/// From one line of text to the next.
pub const LINE_HEIGHT: usize = 17;
/// Between the edge of a card and its text.
pub const PADDING: usize = 8;

/// The width that a page should not exceed.
const PREFERRED_WIDTH: usize = 1180;
const BAND_GAP: usize = 14;
/// Between arrows that run side by side.
const LANE: usize = 11;
/// From the left edge of a card to the arrow that leaves it downwards.
const INSET: usize = 22;
/// The room on both sides of an arrow's label.
const LABEL_MARGIN: usize = 14;
/// How far below the top of a card its arrows meet it.
const PORT: usize = PADDING + LINE_HEIGHT / 2;

/// A point on the page.
pub type Point = (usize, usize);

/// Where a card and its arrow are.
#[derive(Clone, Default)]
pub struct Placed {
    pub corner: Point,
    pub size: Point,
    /// From the parent to the card.
    pub arrow: Vec<Point>,
    /// The top left corner of the arrow's label.
    pub label: Point,
}

/// The width of a line of text.
pub fn text_width(text: &str) -> usize {
    columns(text) * COLUMN_WIDTH
}

/// The place of each card, with the first near `origin`.
pub fn place(picture: &Picture, origin: Point) -> Vec<Placed> {
    let mut layout = Layout {
        cards: &picture.cards,
        placed: vec![Placed::default(); picture.cards.len()],
        least_width: vec![0; picture.cards.len()],
    };
    for (at, card) in picture.cards.iter().enumerate().rev() {
        let width = card.lines.iter().map(|line| text_width(&line.text)).max();
        let size = (
            width.unwrap_or(0) + 2 * PADDING,
            card.lines.len() * LINE_HEIGHT + 2 * PADDING,
        );
        layout.placed[at].size = size;
        layout.least_width[at] = match card.children[..] {
            [] => size.0,
            [only] => size.0.max(layout.least_width[only]),
            _ => layout
                .width(at, Side::Right)
                .min(layout.width(at, Side::Below)),
        };
    }
    layout.place(0, origin);
    layout.placed
}

/// Where the children of a card are.
#[derive(Clone, Copy, PartialEq)]
enum Side {
    Right,
    Below,
}

struct Layout<'a> {
    cards: &'a [Card],
    placed: Vec<Placed>,
    /// For each card, the width of its subtree if it is as narrow as can be.
    least_width: Vec<usize>,
}

impl Layout<'_> {
    fn label_size(&self, at: usize) -> Point {
        let label = &self.cards[at].arrow.label;
        let width = label.iter().map(|line| text_width(line)).max();
        (width.unwrap_or(0), label.len() * LINE_HEIGHT)
    }

    /// From the left edge of a card to the last lane in which an arrow runs down to a child. Each
    /// has its own, since on a shared one the heads would be ambiguous.
    fn lanes(&self, at: usize, side: Side) -> usize {
        match (side, self.cards[at].children.len()) {
            (Side::Right, 0 | 1) => self.placed[at].size.0,
            (Side::Right, count) => self.placed[at].size.0 + count * LANE,
            (Side::Below, count) => INSET + count.saturating_sub(1) * LANE,
        }
    }

    /// From the left edge of a card to that of its children.
    fn stride(&self, at: usize, side: Side) -> usize {
        let children = &self.cards[at].children;
        let label = children.iter().map(|&child| self.label_size(child).0).max();
        self.lanes(at, side) + label.unwrap_or(0) + 2 * LABEL_MARGIN
    }

    fn width(&self, at: usize, side: Side) -> usize {
        let children = self.cards[at].children.iter();
        let widest = children.map(|&child| self.least_width[child]).max();
        (self.stride(at, side) + widest.unwrap_or(0)).max(self.placed[at].size.0)
    }

    /// Places a subtree, and returns the bottom of its band.
    fn place(&mut self, at: usize, (x, y): Point) -> usize {
        self.placed[at].corner = (x, y);
        let children = &self.cards[at].children;
        let side = match x + self.width(at, Side::Right) > PREFERRED_WIDTH {
            true => Side::Below,
            false => Side::Right,
        };
        // The card must be large enough for all its arrows to leave it.
        let (width, height) = &mut self.placed[at].size;
        let spread = children.len().saturating_sub(1) * LANE;
        match side {
            Side::Right => *height = (*height).max(2 * PORT + spread),
            Side::Below => *width = (*width).max(2 * INSET + spread),
        }
        let (right, base) = (x + *width, y + *height);

        if let (Side::Below, &[only]) = (side, &children[..]) {
            let top = base + self.label_size(only).1 + 2 * LANE;
            self.placed[only].arrow = vec![(x + INSET, base), (x + INSET, top)];
            self.placed[only].label = (x + INSET + LANE, base + LANE);
            return self.place(only, (x, top));
        }
        let (last_lane, left) = (x + self.lanes(at, side), x + self.stride(at, side));
        let mut top = if side == Side::Right {
            y
        } else {
            base + BAND_GAP
        };
        let mut bottom = base;
        for (index, &child) in children.iter().enumerate() {
            let (port, lane) = (top + PORT, last_lane - index * LANE);
            self.placed[child].arrow = match side {
                Side::Below => vec![(lane, base), (lane, port), (left, port)],
                Side::Right if index == 0 => vec![(right, port), (left, port)],
                Side::Right => {
                    let (start, lane) = (y + PORT + index * LANE, lane + LANE);
                    vec![(right, start), (lane, start), (lane, port), (left, port)]
                }
            };
            // The first line of a label is above its arrow, and the others are below.
            let label = (last_lane + LABEL_MARGIN, port - LINE_HEIGHT - 1);
            self.placed[child].label = label;
            let end = self.place(child, (left, top));
            let end = end.max(label.1 + self.label_size(child).1);
            (top, bottom) = (end + BAND_GAP, bottom.max(end));
        }
        bottom
    }
}
