//! Showing a user's text without the characters that would steer a terminal, reorder a line on a
//! screen, or break XML.

use std::borrow::Cow;

/// Where a text is shown, which decides what stands for such a character.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Medium {
    /// A report: an escape such as `\u{1b}`. Line breaks and tabs stay, and so do the characters
    /// without width, which Persian and Hebrew names need.
    Report,
    /// A line of a diagnostic: U+FFFD or a space, one for one, so that carets stay in place.
    Diagnostic,
    /// A comment in generated code: a space.
    Comment,
}

/// The text as it is safe to show.
pub fn printable(text: &str, medium: Medium) -> Cow<'_, str> {
    let is_replaced = |character: char| match character {
        '\n' | '\t' | '\u{200b}'..='\u{200f}' | '\u{2028}' | '\u{2029}' => medium != Medium::Report,
        '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}' => true,
        _ => character.is_control() || medium == Medium::Diagnostic && character.is_whitespace(),
    };
    if !text.contains(is_replaced) {
        return text.into();
    }
    let mut shown = String::new();
    for character in text.chars() {
        match medium {
            _ if !is_replaced(character) => shown.push(character),
            Medium::Report => shown += &format!("\\u{{{:x}}}", u32::from(character)),
            Medium::Diagnostic if !character.is_whitespace() => {
                shown.push(char::REPLACEMENT_CHARACTER)
            }
            Medium::Diagnostic | Medium::Comment => shown.push(' '),
        }
    }
    shown.into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_medium_has_its_replacement() {
        let shown = |medium| printable("ä\u{1b}\t\u{202e}\u{200c}z", medium);
        assert_eq!(shown(Medium::Report), "ä\\u{1b}\t\\u{202e}\u{200c}z");
        assert_eq!(shown(Medium::Diagnostic), "ä\u{fffd} \u{fffd}\u{fffd}z");
        assert_eq!(shown(Medium::Comment), "ä    z");
    }
}
