//! How the raw bytes inside a string become characters.
//!
//! The file is never converted as a whole: each string is decoded when it is read, and before its
//! escapes are. So saving keeps every byte, and a GBK or Shift-JIS trail byte is never a backslash.

use std::borrow::Cow;

use crate::{Error, ErrorKind, Result};

/// The encoding of raw bytes in strings.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Charset {
    /// UTF-8 for each string that is valid as such, and Windows-1252 for the others.
    Detected,
    Utf8,
    Windows1252,
    #[cfg(feature = "encodings")]
    Other(&'static encoding_rs::Encoding),
    /// What `Detected` becomes in a file whose strings look like this encoding.
    #[cfg(feature = "encodings")]
    Guessed(&'static encoding_rs::Encoding),
}

impl Charset {
    /// The encoding that a user calls `label`.
    pub(crate) fn named(label: &str) -> Result<Self> {
        match label.trim().to_ascii_lowercase().as_str() {
            "utf-8" | "utf8" => Ok(Self::Utf8),
            "windows-1252" | "cp1252" | "latin1" | "latin-1" | "iso-8859-1" => {
                Ok(Self::Windows1252)
            }
            // The bytes themselves show these, and they are converted before any string is read.
            "utf-16" | "utf-16le" | "utf-16be" | "utf-32" => Ok(Self::Detected),
            other => Self::from_library(other).map_err(|cause| {
                Error::new(
                    ErrorKind::Unsupported,
                    format!("the encoding `{label}` {cause}"),
                )
            }),
        }
    }

    #[cfg(feature = "encodings")]
    fn from_library(label: &str) -> Result<Self, &'static str> {
        // Windows users know these by their code page numbers.
        let label = match label {
            "cp932" => "shift_jis",
            "cp936" => "gbk",
            "cp949" => "euc-kr",
            "cp950" => "big5",
            other => other,
        };
        match encoding_rs::Encoding::for_label(label.as_bytes()) {
            Some(encoding) if encoding.is_ascii_compatible() => Ok(Self::Other(encoding)),
            Some(_) => Err("cannot hold a STEP file, since it does not extend ASCII"),
            None => Err(
                "is unknown; some known ones are gbk, shift_jis, big5, euc-kr, \
                         windows-1251 and utf-8",
            ),
        }
    }

    #[cfg(not(feature = "encodings"))]
    fn from_library(_label: &str) -> Result<Self, &'static str> {
        Err("is not utf-8 or windows-1252; others need the feature `encodings` of stepmap")
    }

    /// The encoding for a file with these `strings` outside ASCII, if none was named.
    #[cfg(feature = "encodings")]
    pub(crate) fn refined<'a>(self, strings: impl Iterator<Item = Cow<'a, [u8]>>) -> Self {
        match self {
            Self::Detected => super::guess::encoding(strings).map_or(self, Self::Guessed),
            named => named,
        }
    }

    #[cfg(not(feature = "encodings"))]
    pub(crate) fn refined<'a>(self, _strings: impl Iterator<Item = Cow<'a, [u8]>>) -> Self {
        self
    }

    /// The characters of `bytes`, and whether they are certain: neither guessed nor replaced.
    pub(crate) fn decode(self, bytes: &[u8]) -> (Cow<'_, str>, bool) {
        let windows_1252 = || {
            bytes
                .iter()
                .copied()
                .map(stepmap_schema::windows_1252)
                .collect()
        };
        match (self, str::from_utf8(bytes)) {
            (Self::Detected | Self::Utf8, Ok(text)) => (text.into(), true),
            (Self::Detected, Err(_)) => (windows_1252(), false),
            (Self::Utf8, Err(_)) => (String::from_utf8_lossy(bytes), false),
            (Self::Windows1252, _) => (windows_1252(), true),
            #[cfg(feature = "encodings")]
            (Self::Other(encoding), _) => {
                let (text, replaced) = encoding.decode_without_bom_handling(bytes);
                (text, !replaced)
            }
            #[cfg(feature = "encodings")]
            (Self::Guessed(encoding), utf8) => {
                let guessed = encoding.decode_without_bom_handling_and_without_replacement(bytes);
                // Pairs of bytes can be valid UTF-8 by chance: `未知` in GBK is also `δ֪`.
                let is_chance = |text: &str| {
                    !encoding.is_single_byte()
                        && text
                            .chars()
                            .max()
                            .is_some_and(|c| ('\u{100}'..'\u{800}').contains(&c))
                };
                match (guessed, utf8) {
                    (Some(_), Ok(text)) if !is_chance(text) => (text.into(), true),
                    (Some(guessed), _) => (guessed, false),
                    (None, _) => Self::Detected.decode(bytes),
                }
            }
        }
    }

    /// What to tell the user about a string whose characters are not certain.
    pub(crate) fn doubt(self) -> String {
        let guess = match self {
            Self::Detected => "Windows-1252",
            #[cfg(feature = "encodings")]
            Self::Guessed(encoding) => encoding.name(),
            _ => {
                return "text that is not valid in the encoding given is read with U+FFFD in place \
                        of the faulty bytes; try another with --encoding or OpenOptions::encoding".into();
            }
        };
        format!(
            "text that is not UTF-8 is read as {guess}, which is a guess; if it looks wrong, name \
             its encoding with --encoding or OpenOptions::encoding (gbk, shift_jis, windows-1251, ...)"
        )
    }
}
