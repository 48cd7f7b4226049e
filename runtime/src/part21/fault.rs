//! What is wrong with a file, and at which byte. Only an error that is reported needs its line.

use crate::ErrorKind;

/// Something wrong at a byte offset. Boxed, so that a result fits in registers.
#[derive(Debug)]
pub(crate) struct Fault(pub(crate) Box<(usize, ErrorKind, String)>);

impl Fault {
    #[cold]
    pub(crate) fn new(offset: usize, kind: ErrorKind, cause: impl Into<String>) -> Self {
        Self(Box::new((offset, kind, cause.into())))
    }

    /// The fault of finding something else at `offset` than `expected`.
    #[cold]
    pub(crate) fn unexpected(bytes: &[u8], offset: usize, expected: &str) -> Self {
        let rest = bytes.get(offset..).unwrap_or_default();
        if let Some(construct) = unsupported_construct(bytes, offset) {
            let cause = format!("{construct} are not supported");
            return Self::new(offset, ErrorKind::Unsupported, cause);
        }
        let cause = match rest {
            [] => format!("the file ends where {expected} should be; it may be truncated"),
            _ if is_conflict_marker(rest) => {
                "this is the marker of a merge conflict; resolve the conflict, or take one \
                 version with `git checkout --ours` or `--theirs`"
                    .into()
            }
            [b'/', b'*', ..] => "this comment is never closed; the file may be truncated".into(),
            _ if !rest.contains(&b';') && bytes.contains(&b';') => {
                format!(
                    "expected {expected} in a last statement without `;`; the file may be truncated"
                )
            }
            [b'!'..=b'~', ..] => {
                let mut length = 1;
                while length < 20 && matches!(rest[length..], [b'!'..=b'~', ..]) {
                    length += 1;
                }
                let found = String::from_utf8_lossy(&rest[..length]);
                format!("expected {expected}, found `{found}`")
            }
            [b' ' | b'\t'..=b'\r', ..] => format!("expected {expected}, found white space"),
            [byte, ..] => match rest
                .utf8_chunks()
                .next()
                .and_then(|c| c.valid().chars().next())
            {
                Some(found) => format!("expected {expected}, found {found:?}"),
                None => format!("expected {expected}, found the byte 0x{byte:02X}"),
            },
        };
        Self::new(offset, ErrorKind::Syntax, cause)
    }
}

/// Whether `rest` starts with one of the lines that git puts around the versions in a conflict.
pub(super) fn is_conflict_marker(rest: &[u8]) -> bool {
    let markers = [b"<<<<<<<", b"|||||||", b"=======", b">>>>>>>"];
    markers.iter().any(|marker| rest.starts_with(*marker))
}

/// What starts at `offset`, if it is valid Part 21 that no application protocol uses.
fn unsupported_construct(bytes: &[u8], offset: usize) -> Option<&'static str> {
    match bytes.split_at_checked(offset)? {
        (_, [b'&', b'S' | b's', ..]) => Some("the `&SCOPE` blocks of edition 1"),
        (_, [b'@', b'0'..=b'9', ..]) => Some("the value instances (`@1`) of edition 3"),
        (_, [b'@', b'A'..=b'Z', ..]) | ([.., b'#'], [b'A'..=b'Z', ..]) => {
            Some("the schema constants (`#NAME`, `@NAME`) of edition 3")
        }
        _ => None,
    }
}
