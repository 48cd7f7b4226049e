//! Reads the text of a `.map` file into blocks, and reports every line that is wrong.

use std::collections::HashSet;

use super::{Block, COUNTS, File, Object, VERSION, suggestion};
use crate::diagnostic::Finding;
use crate::source::{Cell, Span};
use crate::table::Case;
use crate::table::limits::MAX_PER_OBJECT;
use crate::table::text::{first_word, is_name, is_name_char, list, notation, single_spaced};
use crate::table::title;

/// The words that can start a line, for suggestions.
const KEYS: [&str; 16] = [
    "object",
    "attribute",
    "doc",
    "subtype of",
    "case",
    "element",
    "source",
    "rules",
    "path",
    "count",
    "copy",
    "default",
    "also",
    "replace",
    "with",
    "drop",
];

/// Whether the first line that is no comment is one that a `.map` file starts with.
pub fn starts_like_map(text: &str) -> bool {
    let mut lines = text.lines().filter(|line| !is_ignored(line));
    match lines.next().map(|line| first_word(without_remark(line))) {
        Some(("stepmap", version)) => version.starts_with(|c: char| c.is_ascii_digit()),
        Some(("object", name)) => is_name(name),
        Some((first, _)) => first.starts_with("default:"),
        None => false,
    }
}

/// The blocks of a file.
pub fn parse(page: &Cell, findings: &mut Vec<Finding>) -> File {
    let mut parser = Parser {
        page,
        lines: page.text().lines().collect(),
        next: 0,
        file: File::default(),
        open: Vec::new(),
        stated: HashSet::new(),
        replace: None,
    };
    if let Err(finding) = parser.version() {
        findings.push(finding);
        return parser.file;
    }
    while let Some(line) = parser.next_line() {
        if !line.trim_start().starts_with("with:") {
            findings.extend(parser.lone_replace());
        }
        findings.extend(parser.statement(line).err());
    }
    findings.extend(parser.lone_replace());
    parser.file
}

fn is_ignored(line: &str) -> bool {
    line.trim().is_empty() || line.trim_start().starts_with("--")
}

/// Cuts off a comment after a value that is no free text.
fn without_remark(text: &str) -> &str {
    text.split_once("--")
        .map_or(text, |(before, _)| before)
        .trim()
}

/// The column of the first character. A tab reaches the next multiple of 8.
fn indent(line: &str) -> usize {
    let spaces = line.chars().take_while(|c| c.is_whitespace());
    spaces.fold(0, |column, c| {
        if c == '\t' {
            column / 8 * 8 + 8
        } else {
            column + 1
        }
    })
}

#[derive(Clone, Copy, PartialEq)]
enum Level {
    File,
    Object,
    Attribute,
}

/// A block that later lines can belong to.
struct Open {
    level: Level,
    indent: usize,
}

struct Parser<'a> {
    page: &'a Cell,
    lines: Vec<&'a str>,
    next: usize,
    file: File,
    open: Vec<Open>,
    /// The keys that may stand once in a block, and did in the open object or attribute.
    stated: HashSet<(bool, String)>,
    /// A `replace:` that waits for its `with:`.
    replace: Option<Cell>,
}

impl<'a> Parser<'a> {
    fn error(&self, place: &str, message: impl Into<String>) -> Finding {
        Finding::error("map-syntax", self.page.span_of(place.trim()), message)
    }

    fn next_line(&mut self) -> Option<&'a str> {
        self.next += self.lines[self.next..]
            .iter()
            .position(|line| !is_ignored(line))?
            + 1;
        Some(self.lines[self.next - 1])
    }

    /// Takes the lines that are indented deeper than `line`, without comments.
    fn deeper_lines(&mut self, line: &str) -> Vec<&'a str> {
        let depth = indent(line);
        let rest = self.lines[self.next..].iter().copied();
        let mut lines: Vec<&str> = rest
            .take_while(|next| is_ignored(next) || indent(next) > depth)
            .collect();
        self.next += lines.len();
        lines.retain(|line| !line.trim_start().starts_with("--"));
        lines
    }

    fn version(&mut self) -> Result<(), Finding> {
        let first = self
            .next_line()
            .map(|line| first_word(without_remark(line)));
        let Some((keyword @ "stepmap", version)) = first else {
            self.next = 0;
            return Ok(());
        };
        match version.parse::<u32>() {
            Ok(1..=VERSION) => Ok(()),
            Ok(newer) if newer > VERSION => {
                let message = format!(
                    "the file has format version {newer}, but this stepmap reads up to {VERSION}"
                );
                let finding = Finding::error("map-version", self.page.span_of(version), message);
                Err(finding.with_help("upgrade stepmap".to_owned()))
            }
            _ => Err(self.error(
                keyword,
                format!("the first line must be `stepmap {VERSION}`"),
            )),
        }
    }

    fn lone_replace(&mut self) -> Option<Finding> {
        let span = self.replace.take()?.origin();
        Some(Finding::error(
            "map-syntax",
            span,
            "`replace:` must be followed by `with:`",
        ))
    }

    fn statement(&mut self, line: &'a str) -> Result<(), Finding> {
        let result = match first_word(without_remark(line)) {
            ("object", _) => self.object(line),
            ("attribute", _) => self.attribute(line),
            ("drop", "") => {
                let level = self.level(line);
                return self.block(level, line).map(|block| block.drop = true);
            }
            _ => return self.key(line),
        };
        if result.is_err() {
            // Its keys would go to the block before it.
            self.deeper_lines(line);
        }
        result
    }

    fn object(&mut self, line: &'a str) -> Result<(), Finding> {
        let (_, name) = first_word(without_remark(line));
        if !is_name(name) {
            return Err(self.error(line, "expected `object` and one name"));
        }
        self.open.clear();
        self.stated.clear();
        self.open_block(Level::Object, line);
        self.file.objects.push(Object {
            own: Block {
                name: name.to_lowercase(),
                span: self.page.span_of(name),
                ..Block::default()
            },
            attributes: Vec::new(),
        });
        Ok(())
    }

    fn attribute(&mut self, line: &'a str) -> Result<(), Finding> {
        let (_, title) = first_word(without_remark(line));
        let (name, rest) = first_word(title);
        let targets = match first_word(rest) {
            ("", _) => Some(Vec::new()),
            ("to", targets) => title::names(targets).filter(|names| !names.is_empty()),
            _ => None,
        };
        let Some(targets) = targets.filter(|_| is_name(name)) else {
            return Err(self.error(
                line,
                "expected `attribute name` or `attribute name to a, b`",
            ));
        };
        let span = self.page.span_of(title);
        let Some(object) = self.file.objects.last_mut() else {
            return Err(self.error(line, "`attribute` must stand within an `object`"));
        };
        object.attributes.push(Block {
            name: name.to_lowercase(),
            targets,
            span,
            ..Block::default()
        });
        self.open.retain(|open| open.level == Level::Object);
        if self.open.is_empty() {
            self.open_block(Level::Object, "");
        }
        self.stated.retain(|(in_object, _)| *in_object);
        self.open_block(Level::Attribute, line);
        Ok(())
    }

    fn open_block(&mut self, level: Level, line: &str) {
        self.open.push(Open {
            level,
            indent: indent(line),
        });
    }

    /// The level of a key: that of the innermost block that it is indented under.
    fn level(&mut self, line: &str) -> Level {
        let depth = indent(line);
        while self.open.pop_if(|open| open.indent >= depth).is_some() {}
        self.open.last().map_or(Level::File, |open| open.level)
    }

    fn block(&mut self, level: Level, key: &str) -> Result<&mut Block, Finding> {
        let outside = self.error(
            key,
            "this must be indented under an `object` or an `attribute`",
        );
        let block = self.file.objects.last_mut().and_then(|object| match level {
            Level::File => None,
            Level::Object => Some(&mut object.own),
            Level::Attribute => object.attributes.last_mut(),
        });
        block.ok_or(outside)
    }

    fn key(&mut self, line: &'a str) -> Result<(), Finding> {
        let level = self.level(line);
        let below = self.deeper_lines(line);
        let (written, first) = match line.split_once(':') {
            Some(parts) => parts,
            None if first_word(line).0 == "case" => (without_remark(line), &line[line.len()..]),
            None => return Err(self.unknown(first_word(line).0)),
        };
        let key = single_spaced(written);
        let is_case = first_word(written).0 == "case";
        if !is_case && !KEYS[2..KEYS.len() - 1].contains(&key.as_str()) {
            return Err(self.unknown(written.trim()));
        }
        if !is_case
            && key != "doc"
            && !first.trim().is_empty()
            && let Some(inner) = below.iter().find(|line| is_key_line(line))
        {
            let message =
                format!("this key is indented deeper than `{key}:`, and so is part of its value");
            return Err(self.error(inner, message));
        }
        let mut value = Cell::default();
        for line in [first].iter().chain(&below) {
            value.push_line(&self.page.part(line));
        }
        let value = notation(&value);

        match (key.as_str(), level) {
            ("default" | "also" | "replace", _) if value.is_blank() => {
                return Err(self.error(written, format!("`{key}:` has no value")));
            }
            ("default", Level::File) => {
                self.file.defaults.push(value);
                return Ok(());
            }
            ("default" | "subtype of", Level::Attribute) => {
                return Err(self.error(
                    written,
                    format!("`{key}:` belongs to an object, not to an attribute"),
                ));
            }
            ("count" | "copy", Level::Object) => {
                return Err(self.error(
                    written,
                    format!("`{key}:` belongs to an attribute, not to an object"),
                ));
            }
            _ => self.block(level, written)?,
        };
        let case = is_case
            .then(|| self.case(written, first, &below))
            .transpose()?;
        let identity = case
            .as_ref()
            .map_or(key.clone(), |case| format!("case #{}", case.label));
        let may_repeat = matches!(key.as_str(), "default" | "also" | "replace" | "with");
        if !may_repeat
            && !self
                .stated
                .insert((level == Level::Object, identity.clone()))
        {
            return Err(self.error(
                written,
                format!("`{identity}` is stated twice in this block"),
            ));
        }
        let plain: Vec<&str> = value.text().lines().map(without_remark).collect();
        match key.as_str() {
            "doc" => self.block(level, written)?.doc = Some(prose(first, &below)),
            "subtype of" => {
                self.block(level, written)?.supertypes = Some(supertypes(&value, &plain)?)
            }
            "element" => self.block(level, written)?.element = Some(value),
            "source" => self.block(level, written)?.sources = Some(list(value.text())),
            "rules" => self.block(level, written)?.rules = Some(list(value.text())),
            "path" => self.block(level, written)?.path = Some(value),
            "count" => {
                let word = plain.join(" ");
                let Some(&(_, count)) = COUNTS.iter().find(|(name, _)| *name == word) else {
                    let finding =
                        self.error(line, "the count is `one`, `optional`, `set` or `list`");
                    return Err(finding.with_help(suggestion(&word, COUNTS.map(|count| count.0))));
                };
                self.block(level, written)?.count = Some(count);
            }
            "default" => self.block(level, written)?.defaults.push(value),
            "copy" => self.block(level, written)?.copy = Some(value),
            "also" => self.block(level, written)?.also.push(value),
            "replace" => self.replace = Some(value),
            "with" => {
                let old = self.replace.take();
                let old =
                    old.ok_or_else(|| self.error(written, "`with:` must follow `replace:`"))?;
                self.block(level, written)?.replacements.push((old, value));
            }
            _ => {
                let span = self.page.span_of(written.trim());
                let cases = &mut self.block(level, written)?.cases;
                if cases.len() == MAX_PER_OBJECT {
                    let message = format!("more cases than the limit of {MAX_PER_OBJECT}");
                    return Err(Finding::error("limit", span, message));
                }
                cases.extend(case);
            }
        }
        Ok(())
    }

    fn case(&self, key: &str, first: &str, below: &[&str]) -> Result<Case, Finding> {
        let words: Vec<&str> = key.split_whitespace().collect();
        let (label, name) = match words[..] {
            [_, label] => (label, None),
            [_, label, "as", name] if is_name(name) => (label, Some(name.to_owned())),
            _ => ("", None),
        };
        match label.strip_prefix('#') {
            Some(label) if !label.is_empty() && label.chars().all(is_name_char) => Ok(Case {
                label: label.to_owned(),
                text: single_spaced(&prose(first, below)),
                name,
                meaning: Default::default(),
                span: self.page.span_of(key.trim()),
            }),
            _ => Err(self.error(key, "expected `case #1:` or `case #1 as name:`")),
        }
    }

    fn unknown(&self, word: &str) -> Finding {
        match word {
            "object" | "attribute" | "drop" => self.error(
                word,
                format!("`{word}` takes no colon and no value after one"),
            ),
            "stepmap" => self.error(word, "the version must be the first line of the file"),
            _ if KEYS.contains(&word) => self.error(word, format!("`{word}` needs a colon")),
            _ => {
                let indent = "a line that continues a value is indented deeper than its key";
                let help = suggestion(word, KEYS).unwrap_or_else(|| indent.to_owned());
                self.error(word, "expected a key, `object` or `attribute`")
                    .with_help(help)
            }
        }
    }
}

/// Whether a line starts with a key and a colon, as no notation does.
fn is_key_line(line: &str) -> bool {
    line.split_once(':')
        .is_some_and(|(key, _)| KEYS.contains(&key.trim()))
}

fn supertypes(value: &Cell, lines: &[&str]) -> Result<Vec<(String, Span)>, Finding> {
    let words = lines.iter().flat_map(|line| line.split([',', ' ']));
    let supertype = |word: &str| match value.span_of(word) {
        span if is_name(word) => Ok((word.to_lowercase(), span)),
        span => Err(Finding::error(
            "map-syntax",
            span,
            format!("`{word}` is not a name"),
        )),
    };
    words
        .filter(|word| !word.is_empty())
        .map(supertype)
        .collect()
}

/// Free text, with its paragraphs and inner indentation. A backslash that starts a line goes.
fn prose(first: &str, below: &[&str]) -> String {
    let spaces = |line: &str| line.chars().take_while(|c| c.is_whitespace()).count();
    let filled = below.iter().filter(|line| !line.trim().is_empty());
    let margin = filled.map(|line| spaces(line)).min().unwrap_or(0);
    let mut lines = vec![first.trim()];
    lines.extend(below.iter().map(|line| {
        let start = line.char_indices().nth(margin);
        start.map_or("", |(start, _)| line[start..].trim_end())
    }));
    let unescaped = lines
        .iter()
        .map(|line| line.strip_prefix('\\').unwrap_or(line));
    unescaped.collect::<Vec<_>>().join("\n").trim().to_owned()
}
