//! A text that is put together while compiling, where there is no `format!`.

/// The most bytes of a message; the rest is cut off.
const CAPACITY: usize = 1024;

/// The text of a compile error.
#[derive(Debug)]
pub struct Message {
    bytes: [u8; CAPACITY],
    length: usize,
}

impl Message {
    pub(super) const fn of(mut parts: &[&str]) -> Self {
        let (mut bytes, mut length) = ([0; CAPACITY], 0);
        while let [part, rest @ ..] = parts {
            let taken = part.floor_char_boundary(CAPACITY - length);
            let free = bytes.split_at_mut(length).1;
            free.split_at_mut(taken)
                .0
                .copy_from_slice(part.as_bytes().split_at(taken).0);
            (length, parts) = (length + taken, rest);
        }
        Self { bytes, length }
    }

    /// The text.
    pub const fn as_str(&self) -> &str {
        match str::from_utf8(self.bytes.split_at(self.length).0) {
            Ok(text) => text,
            Err(_) => "",
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_message_is_cut_between_characters() {
        let message = Message::of(&["a", &"ä".repeat(CAPACITY)]);
        assert_eq!(message.as_str(), format!("a{}", "ä".repeat(511)));
    }
}
