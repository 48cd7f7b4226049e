//! Text that can name its language and carry translations.

use std::fmt;

/// A text, with its language and its translations if it has any.
///
/// ```
/// use stepmap::{Language, Text};
///
/// let name = Text::from("front view")
///     .in_language(Language::new("eng").in_country("GB"))
///     .translated(Language::new("ger"), "Vorderansicht");
/// assert_eq!(name, "front view");
/// assert_eq!(name.translation("ger"), Some("Vorderansicht"));
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Text {
    /// The primary text.
    pub text: String,
    /// The language of the primary text.
    pub language: Option<Language>,
    /// The same in other languages.
    #[cfg_attr(feature = "serde", serde(default))]
    pub translations: Vec<Translation>,
}

/// A text in one further language.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Translation {
    /// The text.
    pub text: String,
    /// Its language.
    pub language: Language,
}

/// A language, as spoken in a country or anywhere.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Language {
    /// The code by ISO 639-2, such as `eng`.
    pub code: String,
    /// The code by ISO 3166-1, such as `GB`.
    pub country: Option<String>,
}

impl Language {
    /// The language with this code.
    pub fn new(code: impl Into<String>) -> Self {
        Self {
            code: code.into(),
            country: None,
        }
    }

    /// The same language as spoken in a country.
    pub fn in_country(self, country: impl Into<String>) -> Self {
        Self {
            country: Some(country.into()),
            ..self
        }
    }
}

impl Text {
    /// The primary text.
    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// States the language of the primary text.
    pub fn in_language(self, language: Language) -> Self {
        Self {
            language: Some(language),
            ..self
        }
    }

    /// Adds a translation.
    pub fn translated(mut self, language: Language, text: impl Into<String>) -> Self {
        self.translations.push(Translation {
            text: text.into(),
            language,
        });
        self
    }

    /// The text in the language with this code, be it the primary one or a translation.
    pub fn translation(&self, code: &str) -> Option<&str> {
        if self
            .language
            .as_ref()
            .is_some_and(|language| language.code == code)
        {
            return Some(&self.text);
        }
        let translation = self
            .translations
            .iter()
            .find(|translation| translation.language.code == code);
        translation.map(|translation| translation.text.as_str())
    }

    /// Whether it has neither a language nor translations.
    pub(crate) fn is_plain(&self) -> bool {
        self.language.is_none() && self.translations.is_empty()
    }
}

impl From<String> for Text {
    fn from(text: String) -> Self {
        Self {
            text,
            language: None,
            translations: Vec::new(),
        }
    }
}

impl From<&str> for Text {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

/// Shows the primary text.
impl fmt::Display for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.text)
    }
}

/// Compares the primary text.
impl PartialEq<str> for Text {
    fn eq(&self, other: &str) -> bool {
        self.text == other
    }
}

/// Compares the primary text.
impl PartialEq<&str> for Text {
    fn eq(&self, other: &&str) -> bool {
        self.text == *other
    }
}
