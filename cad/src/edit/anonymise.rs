//! Takes people, organisations and paths out of a file.

use std::collections::HashSet;

use stepmap::subgraph::{omit_comments, replace_texts};
use stepmap::{Graph, Id, Ref, Result};
use stepmap_ap214::cad::{
    ModelContent, NamedItem, SingleValue, SingleValueContent, StatedProperty,
};
use stepmap_ap214::edit::{PersonDetails, PostalAddress};
use stepmap_ap214::{Material, Organization, UserDefinedAttribute};

use super::records::nameless;
use super::remove::remove;
use crate::Model;
use crate::source::{Lookup, Source};

/// A property with one of these words in its name has a person or an organisation as its value.
const ROLES: [&str; 16] = [
    "approver",
    "author",
    "by",
    "checker",
    "company",
    "creator",
    "customer",
    "designer",
    "drafter",
    "email",
    "engineer",
    "organisation",
    "organization",
    "owner",
    "user",
    "username",
];

/// What exporters write where they know nobody, in lower case. Other texts may equal it by chance.
const NOBODY: [&str; 8] = [
    "author",
    "none",
    "organization",
    "undefined",
    "unknown",
    "unspecified",
    "user",
    "name",
];

impl Model {
    /// Takes people, organisations and paths out of the file, before it is shared.
    ///
    /// People and organisations lose their names and addresses, in the header too. A property that
    /// names one gets the value `(removed)`. A path in any text is cut down to its last name, and a comment with
    /// a name or a path goes. Names within free text, such as a note on a drawing, stay.
    pub fn anonymise(&mut self) -> Result<()> {
        let source = self.source();
        let mut names = source.names();
        let values = source.personal_values(&mut names);
        let (people, addresses) = (source.ids::<PersonDetails>(), source.ids::<PostalAddress>());
        let organizations = source.ids::<Organization>();
        self.edit(|graph| {
            remove(graph, &addresses)?;
            for (id, number) in people.into_iter().zip(1..) {
                // The rules want a name, and a code that no other person has.
                let nobody = PersonDetails {
                    id: number.to_string(),
                    last_name: Some(String::new()),
                    ..PersonDetails::default()
                };
                update_if_there(graph, id, |graph, id| nobody.update(graph, id))?;
            }
            for id in organizations {
                update_if_there(graph, id, |graph, id| nameless().update(graph, id))?;
            }
            let mut blank = SingleValue::default();
            blank.content = Some(SingleValueContent::Text("(removed)".into()));
            values
                .into_iter()
                .try_for_each(|id| blank.update(graph, Ref::new(id)))?;
            replace_texts(graph, without_folders);
            clear_header(graph, &names)
        })?;
        omit_comments(self.graph_mut(), |it| {
            mentions(it, &names) || without_folders(it).is_some()
        });
        Ok(())
    }
}

/// Someone whom only an address named has gone with it.
fn update_if_there<T>(
    graph: &mut Graph,
    id: Id,
    update: impl Fn(&mut Graph, Ref<T>) -> Result<()>,
) -> Result<()> {
    if graph.contains(id) {
        update(graph, Ref::new(id))
    } else {
        Ok(())
    }
}

fn clear_header(graph: &mut Graph, names: &HashSet<String>) -> Result<()> {
    let mut header = graph.header();
    for text in header.authors.iter_mut().chain(&mut header.organizations) {
        text.clear();
    }
    header.authorization.clear();
    header.name = last_name_of(&header.name).to_owned();
    for text in header
        .description
        .iter_mut()
        .filter(|it| mentions(it, names))
    {
        text.clear();
    }
    let programs = [
        &mut header.preprocessor_version,
        &mut header.originating_system,
    ];
    for text in header.description.iter_mut().chain(programs) {
        *text = without_folders(text).unwrap_or_else(|| text.clone());
    }
    graph.set_header(&header)
}

impl Source {
    /// The names of the file's people and organisations, in lower case.
    fn names(&self) -> HashSet<String> {
        let header = self.graph.header();
        let mut names = [
            header.authors,
            header.organizations,
            vec![header.authorization],
        ]
        .concat();
        for id in self.ids::<PersonDetails>() {
            let [first, last] = [
                PersonDetails::read_first_name,
                PersonDetails::read_last_name,
            ]
            .map(|read| self.get(id, read).flatten().unwrap_or_default());
            names.extend([format!("{first} {last}"), last]);
            names.extend(self.get(id, PersonDetails::read_id));
        }
        let organizations = self.ids::<Organization>().into_iter();
        names.extend(
            organizations.filter_map(|id| self.get(id, Organization::read_organization_name)),
        );
        names.iter().filter_map(|name| as_name(name)).collect()
    }

    /// The texts of properties that name someone. Their names are added to `names`.
    fn personal_values(&self, names: &mut HashSet<String>) -> Vec<Id> {
        let mut texts = Vec::new();
        for property in self
            .ids::<StatedProperty>()
            .into_iter()
            .filter(|&it| !self.is::<Material>(it))
        {
            let name = match self.is::<UserDefinedAttribute>(property) {
                true => self.get(property, UserDefinedAttribute::read_name),
                false => None,
            };
            let holders = self
                .get(property, StatedProperty::read_values)
                .into_iter()
                .flatten();
            let items = holders
                .flat_map(|it| self.get(it, ModelContent::read_items))
                .flatten();
            for id in items.map(Ref::id).filter(|&id| self.is::<SingleValue>(id)) {
                if let Some(Some(SingleValueContent::Text(text))) =
                    self.get(id, SingleValue::read_content)
                {
                    let name = name
                        .clone()
                        .or_else(|| NamedItem::read_name(&self.graph, Ref::new(id)).ok());
                    let is_role = name.is_some_and(|name| names_a_role(&name));
                    names.extend(as_name(&text).filter(|_| is_role));
                    texts.push((id, text, is_role));
                }
            }
        }
        texts.retain(|(_, text, is_role)| *is_role || mentions(text, names));
        texts.into_iter().map(|(id, ..)| id).collect()
    }
}

/// None for a text that could be anything, such as `1` or `Unknown`.
fn as_name(text: &str) -> Option<String> {
    let name = text.trim().to_lowercase();
    let letters = name.chars().filter(|it| it.is_alphabetic()).count();
    ((letters > 2 || !name.is_ascii()) && !NOBODY.contains(&&*name)).then_some(name)
}

/// As `Designer`, `MODELED_BY` and `LastModifiedBy` do.
fn names_a_role(name: &str) -> bool {
    let mut spaced = String::new();
    for letter in name.chars() {
        spaced
            .extend((letter.is_uppercase() && spaced.ends_with(char::is_lowercase)).then_some(' '));
        spaced.push(letter);
    }
    let spaced = spaced.to_lowercase();
    let mut words = spaced
        .split(|it: char| !it.is_alphabetic())
        .filter(|it| !it.is_empty());
    let (last, before) = (words.next_back(), words.next_back());
    let role = if last == Some("name") { before } else { last };
    role.is_some_and(|word| ROLES.contains(&word))
}

/// Whether one of the names stands in the text as whole words.
fn mentions(text: &str, names: &HashSet<String>) -> bool {
    let text = text.to_lowercase();
    let is_in_word = |letter: char| letter.is_ascii_alphanumeric();
    names.iter().any(|name| {
        text.match_indices(name).any(|(at, _)| {
            !text[..at].ends_with(is_in_word) && !text[at + name.len()..].starts_with(is_in_word)
        })
    })
}

fn last_name_of(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}

fn has_ending(text: &str) -> bool {
    let ending = text.rsplit_once('.').map_or("", |(_, ending)| ending);
    !ending.is_empty() && ending.chars().all(char::is_alphanumeric)
}

/// The text without the folders of the absolute path in it; none if it has no such path. A relative
/// one stays, since an assembly finds its files by it.
fn without_folders(text: &str) -> Option<String> {
    if !text.contains(['/', '\\']) {
        return None;
    }
    let starts_path = |&at: &usize| match &text.as_bytes()[at..] {
        _ if text[..at].ends_with(|it: char| !it.is_whitespace() && !"\"'(<=*".contains(it)) => {
            false
        }
        // The texts of annotations have `\n` and `\w` as separators: "DATUM A:\nTOP FACE".
        [_, b':', b'\\', b'n' | b'w', ..] if !has_ending(text) => false,
        [drive, b':', b'/' | b'\\', ..] => drive.is_ascii_alphabetic(),
        [b'\\', b'\\', host, ..] => host.is_ascii_alphanumeric() && text[at + 2..].contains('\\'),
        [b'f', b'i', b'l', b'e', b':', b'/', ..] | [b'~', b'/', ..] => true,
        // A fraction or a choice, as in "a /b", has no second slash in its word.
        [b'/', first, _, rest @ ..] => {
            first.is_ascii_alphabetic()
                && rest
                    .iter()
                    .take_while(|it| **it != b' ')
                    .any(|it| *it == b'/')
        }
        _ => false,
    };
    let start = text.char_indices().map(|(at, _)| at).find(starts_path)?;
    let path = &text[start..];
    // A path without a file's ending is a folder, such as someone's home.
    let name = Some(last_name_of(path)).filter(|name| name.contains('.'));
    Some(format!("{}{}", &text[..start], name.unwrap_or_default()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn absolute_paths_lose_their_folders() {
        for (text, expected) in [
            (r"C:\Users\Ann Lee\pin.prt", Some("pin.prt")),
            ("from /home/ann/pin.stp", Some("from pin.stp")),
            (r"\\server\ann\pin.stp", Some("pin.stp")),
            ("file:///home/ann/pin.stp", Some("pin.stp")),
            ("/home/ann", Some("")),
            ("parts/pin.stp", None),
            (r"D:\work\pin.stp", Some("pin.stp")),
            (r"DATUM A:\nTOP FACE.", None),
            ("no /X/ escapes", None),
            ("1/4-20 UNC, A /B", None),
            (r"position\w0.5\wA", None),
            ("https://example.org/a/b.html", None),
        ] {
            assert_eq!(without_folders(text).as_deref(), expected, "{text}");
        }
    }

    #[test]
    fn roles_are_told_by_the_last_word() {
        assert!(
            ["Designer", "MODELED_BY", "LastModifiedBy", "Company name"]
                .into_iter()
                .all(names_a_role)
        );
        assert!(
            !["Standby", "user defined attribute", "Name"]
                .into_iter()
                .any(names_a_role)
        );
    }
}
