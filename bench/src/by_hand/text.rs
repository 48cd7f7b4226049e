//! The languages and translations of a text.

use stepmap::{Graph, Id, Instance, Language, Text, Value};

use super::{Writer, has_text, once, string, target};
use crate::Result;

const LANGUAGE: &str = "attribute_language_assignment";
const TRANSLATION: &str = "multi_language_attribute_assignment";

fn assigned_language(graph: &Graph, assignment: Instance<'_>) -> Result<Language> {
    let instance = target(graph, assignment, "assigned_class")?;
    let mut language = Language::new(string(instance, "name").ok_or("a language has no code")?);
    language.country = string(instance, "description");
    Ok(language)
}

/// If `referrer` assigns a language or a translation, adds that to the text that it names.
pub fn read_assignment(
    graph: &Graph,
    referrer: Instance<'_>,
    texts: &mut [(&str, &mut Text)],
) -> Result<()> {
    let is_language = referrer.is(LANGUAGE);
    if !is_language && !referrer.is(TRANSLATION) {
        return Ok(());
    }
    let name = string(referrer, "attribute_name");
    let Some((_, text)) = texts
        .iter_mut()
        .find(|(own, _)| Some(*own) == name.as_deref())
    else {
        return Ok(());
    };
    if is_language {
        return once(&mut text.language, assigned_language(graph, referrer)?);
    }
    let mut language = None;
    for assignment in referrer.referrers() {
        if assignment.is(LANGUAGE) && has_text(assignment, "attribute_name", "attribute_value") {
            once(&mut language, assigned_language(graph, assignment)?)?;
        }
    }
    let translation = string(referrer, "attribute_value").ok_or("a translation has no text")?;
    **text = std::mem::take(*text).translated(
        language.ok_or("a translation has no language")?,
        translation,
    );
    Ok(())
}

impl Writer<'_> {
    /// Writes all but the primary text. `wrapper` is the type of the attribute `name`.
    pub(super) fn translate(
        &mut self,
        holder: Id,
        name: &str,
        wrapper: &str,
        text: &Text,
    ) -> Result<()> {
        if let Some(language) = &text.language {
            self.assign(holder, name, language, "primary")?;
        }
        for translation in &text.translations {
            let values = [
                ("attribute_name", name.into()),
                (
                    "attribute_value",
                    Value::typed(wrapper, translation.text.as_str()),
                ),
                (
                    "role",
                    self.role("attribute_value_role", "alternate language")?,
                ),
                ("items", [holder].into()),
            ];
            let id = self.graph.add(&[TRANSLATION], values)?;
            self.assign(id, "attribute_value", &translation.language, "translated")?;
        }
        Ok(())
    }

    fn assign(
        &mut self,
        holder: Id,
        name: &str,
        language: &Language,
        role: &'static str,
    ) -> Result<()> {
        let values = [
            ("assigned_class", self.language(language)?.into()),
            ("attribute_name", name.into()),
            ("role", self.role("classification_role", role)?),
            ("items", [holder].into()),
        ];
        self.graph.add(&[LANGUAGE], values)?;
        Ok(())
    }

    fn language(&mut self, language: &Language) -> Result<Id> {
        if let Some(&id) = self.languages.get(language) {
            return Ok(id);
        }
        let fits = |instance: &Instance<'_>| {
            has_text(*instance, "name", &language.code)
                && string(*instance, "description") == language.country
        };
        let found = self
            .graph
            .instances_of("language")
            .find(fits)
            .map(Instance::id);
        let values = [
            ("name", language.code.as_str().into()),
            ("description", language.country.clone().into()),
        ];
        let id = found.map_or_else(|| self.graph.add(&["language"], values), Ok)?;
        self.languages.insert(language.clone(), id);
        Ok(id)
    }
}
