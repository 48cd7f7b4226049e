//! Reads the text of a `.map` file into blocks, and reports every line that is wrong.
//!
//! ```text
//! object crate                  opens a block
//!   attribute label             opens a block within it
//!     path: product <-          a key of the innermost block that it is indented under
//!       label.product           more of its value, as it is indented deeper than the key
//! ```

use super::blocks::{Block, COUNTS, FACTS, Fact, VERSION};
use crate::diagnostic::{Finding, suggestion};
use crate::source::Span;
use crate::table::text::{self, first_word, is_name, lower_case_name, without_remark};
use crate::table::{Case, Cell, Report, Result, error, phrases, title};
use crate::vectors::{CollectVec, PushAll};

/// The words that start a line without a colon.
const KEYWORDS: &[&str] = &["object", "attribute", "drop"];
/// The keys of an `object` block alone, of an `attribute` block alone, and of both.
const OBJECT_KEYS: &[&str] = &["subtype of", "home module", "default"];
const ATTRIBUTE_KEYS: &[&str] = &["count", "copy"];
const COMMON_KEYS: &[&str] = &["doc", "case", "element", "source", "rules", "path"];
/// The keys that change a path, in any block.
const EDIT_KEYS: &[&str] = &["also", "replace", "with"];

fn keys() -> Vec<&'static str> {
    let facts = &FACTS.map(|(key, _)| key)[..];
    [OBJECT_KEYS, ATTRIBUTE_KEYS, COMMON_KEYS, EDIT_KEYS, facts].concat()
}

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
pub fn parse(page: &Cell, report: &mut Report) -> Block {
    let mut parser = Parser {
        page,
        lines: page.text().lines().rev().collect(),
        version: 1,
        file: Block::default(),
        open: Vec::new(),
    };
    if let Err(finding) = parser.version() {
        report.findings.push(finding);
        return parser.file;
    }
    while let Some(line) = parser.lines.pop() {
        let result = match first_word(without_remark(line)) {
            _ if is_ignored(line) => continue,
            (keyword @ ("object" | "attribute"), title) => parser.open_block(line, keyword, title),
            (drop @ "drop", "") => parser.block(line, drop).map(|(_, block)| {
                block.keys.insert(drop.to_owned(), Cell::default());
            }),
            _ => parser.key(line),
        };
        report.findings.push_all(result.err());
    }
    parser.file
}

fn is_ignored(line: &str) -> bool {
    line.trim().is_empty() || line.trim_start().starts_with("--")
}

/// The column of the first character. A tab reaches the next multiple of 8.
fn indent(line: &str) -> usize {
    let spaces = line.chars().take_while(|c| c.is_whitespace());
    spaces.fold(0, |at, c| if c == '\t' { at / 8 * 8 + 8 } else { at + 1 })
}

/// An error that marks `place`, a slice of the text of `cell`.
fn syntax(cell: &Cell, place: &str, message: impl Into<String>, help: &str) -> Finding {
    error("map-syntax", cell.span_of(place.trim()), message, help)
}

struct Parser<'a> {
    page: &'a Cell,
    /// The lines that are left; the next one is last.
    lines: Vec<&'a str>,
    version: u32,
    file: Block,
    /// The indentation of the open `object`, and then of the open `attribute`.
    open: Vec<usize>,
}

impl<'a> Parser<'a> {
    fn version(&mut self) -> Result {
        while self.lines.pop_if(|line| is_ignored(line)).is_some() {}
        let words = |line| first_word(without_remark(line));
        let Some(line) = self.lines.pop_if(|line| words(line).0 == "stepmap") else {
            return Ok(());
        };
        let (keyword, version) = words(line);
        self.version = version.parse().unwrap_or(0);
        let message = format!("the file has format `{version}`; this stepmap reads 1 to {VERSION}");
        let span = self.page.span_of(version);
        match self.version {
            0 => Err(syntax(self.page, keyword, message, "write `stepmap 2`")),
            1..=VERSION => Ok(()),
            _ => Err(error("map-version", span, message, "upgrade stepmap")),
        }
    }

    /// `first`, and then the lines that are indented deeper than `line`, without comments.
    fn value_lines(&mut self, line: &str, first: &'a str) -> Vec<&'a str> {
        let (depth, mut lines) = (indent(line), vec![first]);
        while let Some(next) = self.lines.pop_if(|it| is_ignored(it) || indent(it) > depth) {
            lines.push_all((!next.trim_start().starts_with("--")).then_some(next));
        }
        lines
    }

    fn open_block(&mut self, line: &str, keyword: &str, title: &str) -> Result {
        let (name, rest) = first_word(title);
        let targets = match (keyword, first_word(rest)) {
            (_, ("", _)) => Some(Vec::new()),
            ("attribute", ("to", names)) => title::names(names).filter(|names| !names.is_empty()),
            _ => None,
        };
        let (depth, parent) = match keyword {
            "object" => (0, Some(&mut self.file)),
            _ => (1, self.file.blocks.last_mut()),
        };
        let message = match (targets.filter(|_| is_name(name)), parent) {
            (None, _) => "this title is not one name, or an attribute with its targets",
            (_, None) => "this attribute has no object above it",
            (Some(targets), Some(parent)) => {
                parent.blocks.push(Block {
                    name: name.to_lowercase(),
                    targets,
                    span: self.page.span_of(title),
                    ..Block::default()
                });
                self.open.resize(depth, 0);
                self.open.push(indent(line));
                return Ok(());
            }
        };
        // Its keys would go to the block before it.
        self.value_lines(line, "");
        let help = "write `object name`, and below it `attribute name` or `attribute name to a, b`";
        Err(syntax(self.page, line, message, help))
    }

    /// Closes the blocks that a line is not indented under. It returns how many stay open, and the
    /// innermost. Only a default may stand in none, and belongs to the file then.
    fn block(&mut self, line: &str, key: &str) -> Result<(usize, &mut Block)> {
        while self.open.pop_if(|open| *open >= indent(line)).is_some() {}
        let block = match (self.open.len(), &mut self.file) {
            (0, file) => (key.trim() == "default").then_some(file),
            (1, file) => file.blocks.last_mut(),
            (_, file) => file.blocks.last_mut().and_then(|it| it.blocks.last_mut()),
        };
        let help = "indent it deeper than its `object` or `attribute` line";
        let outside = || syntax(self.page, key, "this key belongs to no block", help);
        Ok((self.open.len(), block.ok_or_else(outside)?))
    }

    /// Reads `key: value` into its block.
    fn key(&mut self, line: &'a str) -> Result {
        let (page, version) = (self.page, self.version);
        let parts = line.split_once(':');
        let (written, first) = parts.unwrap_or((without_remark(line), &line[line.len()..]));
        let lines = self.value_lines(line, first);
        let words = written.split_whitespace().collect_vec();
        let key = words.join(" ");
        let kind = match words[..] {
            ["case", ..] => "case",
            _ if parts.is_none() => return Err(unknown(page, first_word(line).0)),
            ["doc", field] if is_name(field) => "doc",
            _ if keys().contains(&&*key) => &key,
            _ => return Err(unknown(page, written.trim())),
        };
        let value = self.value(kind, written, &lines)?;
        let with = (kind == "replace").then(|| self.replacement(&value));
        let with = with.transpose()?;
        let wrong = |message: String, help| Err(syntax(page, written, message, help));

        let (depth, block) = self.block(line, written)?;
        let is_field_doc = kind == "doc" && words.len() == 2;
        if depth == 1 && ATTRIBUTE_KEYS.contains(&kind) {
            let help = "indent it under an `attribute` line";
            return wrong(format!("an object has no `{key}:`"), help);
        } else if depth == 2 && (OBJECT_KEYS.contains(&kind) || is_field_doc) {
            let help = "it belongs to the object: indent it no deeper than `attribute`";
            return wrong(format!("an attribute has no `{key}:`"), help);
        }
        let identity = key.split(" as ").next().unwrap_or(&key);
        let may_repeat = kind == "default" || EDIT_KEYS.contains(&kind);
        if block.keys.contains_key(identity) && !may_repeat {
            let help = "remove one; for an alternative, repeat the whole block";
            return wrong(format!("`{identity}:` is stated twice in this block"), help);
        }
        block.keys.insert(identity.to_owned(), value.clone());
        block.size += size_of::<Case>() + value.size();
        match kind {
            "doc" if is_field_doc => block.field_docs.push((words[1].to_owned(), prose(&lines))),
            "doc" => block.doc = Some(prose(&lines)),
            "case" => block.cases.push(case(page, written, &lines, version)?),
            "subtype of" => block.supertypes = Some(items(&value, lower_case_name)?),
            "home module" => match lower_case_name(without_remark(value.text())) {
                None => return wrong(format!("`{key}:` has no name"), "name one module"),
                module => block.home_module = module,
            },
            "count" => {
                let word = without_remark(value.text());
                let Some(&(_, count)) = COUNTS.iter().find(|(name, _)| *name == word) else {
                    let help = "write `one`, `optional`, `set` or `list`";
                    return Err(syntax(page, line, format!("`{word}` is not a count"), help));
                };
                block.count = Some(count);
            }
            "default" => block.defaults.push(value),
            "also" => block.also.push(value),
            "replace" => block.replacements.push_all(with.map(|with| (value, with))),
            "with" => return wrong("`with:` replaces nothing".into(), "put `replace:` above it"),
            _ => facts(block, kind, &value)?,
        }
        Ok(())
    }

    /// The lines of a value as notation.
    fn value(&self, kind: &str, key: &str, lines: &[&str]) -> Result<Cell> {
        // No notation starts with a key and a colon.
        let is_key = |line: &&&str| {
            let word = line.split_once(':').map(|(word, _)| word.trim());
            word.is_some_and(|word| keys().contains(&word))
        };
        if !matches!(kind, "doc" | "case")
            && !lines[0].trim().is_empty()
            && let Some(inner) = lines[1..].iter().find(is_key)
        {
            let message = format!("this key is indented under `{kind}:`, as a part of its value");
            return Err(syntax(self.page, inner, message, "indent both keys alike"));
        }
        let parts = lines.iter().map(|line| self.page.part(line));
        let value = text::notation(&text::join_lines(parts));
        if matches!(kind, "default" | "also" | "replace") && value.is_blank() {
            let (message, help) = (format!("`{kind}:` has no value"), "write a piece of a path");
            return Err(syntax(self.page, key, message, help));
        }
        Ok(value)
    }

    /// The value of the `with:` that has to follow a `replace:`.
    fn replacement(&mut self, old: &Cell) -> Result<Cell> {
        let is_with = |line: &mut &str| line.trim_start().starts_with("with:");
        let Some(line) = self.lines.pop_if(is_with) else {
            let help = "put `with:` on the next line; with no value, it deletes the text";
            return Err(syntax(old, old.text(), "nothing replaces this text", help));
        };
        let lines = self.value_lines(line, &line.trim_start()["with:".len()..]);
        self.value("with", line, &lines)
    }
}

fn unknown(page: &Cell, word: &str) -> Finding {
    let help = match word {
        "stepmap" => "the version must be the first line of the file".to_owned(),
        _ if KEYWORDS.contains(&word) => format!("`{word}` takes no colon, and `drop` no value"),
        _ if keys().contains(&word) => format!("write `{word}:`, with a colon"),
        _ => suggestion(word, [&keys(), KEYWORDS].concat())
            .unwrap_or("to continue a value, indent the line deeper than its key".into()),
    };
    syntax(page, word, format!("`{word:.60}` is not a key"), &help)
}

fn label(word: &str) -> Option<String> {
    let label = word.strip_prefix('#')?;
    (!label.is_empty() && label.chars().all(text::is_name_char)).then(|| label.to_owned())
}

/// The words of a value that commas or spaces separate, each of which `read` has to accept.
fn items(value: &Cell, read: fn(&str) -> Option<String>) -> Result<Vec<(String, Span)>> {
    let help = "list supertypes as `box, load`, and cases as `#1, #2`";
    let mut items = Vec::new();
    for line in value.text().lines() {
        for word in without_remark(line).split([',', ' ']) {
            if !word.is_empty() {
                let wrong = || syntax(value, word, format!("`{word}` cannot be listed here"), help);
                items.push((read(word).ok_or_else(wrong)?, value.span_of(word)));
            }
        }
    }
    Ok(items)
}

/// Reads the value of `means true:` or another key of [`FACTS`], if the key is one.
fn facts(block: &mut Block, key: &str, value: &Cell) -> Result {
    let Some(&(_, fact)) = FACTS.iter().find(|(name, _)| *name == key) else {
        return Ok(());
    };
    let labels = items(value, label)?;
    for (label, span) in labels.iter().filter(|_| matches!(fact, Fact::Means(_))) {
        let stated = format!("means #{label}");
        if !block.keys.insert(stated, Cell::default()) {
            let message = format!("`#{label}` already means true or false in this block");
            return Err(error("map-syntax", *span, message, "list it once"));
        }
    }
    block.facts.push((fact, labels));
    Ok(())
}

/// Reads `case #1 as name: description`.
fn case(page: &Cell, key: &str, lines: &[&str], version: u32) -> Result<Case> {
    let (label, name) = match *key.split_whitespace().collect_vec() {
        [_, word] => (label(word), None),
        [_, word, "as", name] if is_name(name) => (label(word), Some(name.to_owned())),
        _ => (None, None),
    };
    let help = "write `case #1:` or `case #1 as name:`";
    let text = text::single_spaced(&prose(lines));
    Ok(Case {
        label: label.ok_or_else(|| syntax(page, key, "this is not the key of a case", help))?,
        meaning: phrases::meaning(if version == 1 { &text } else { "" }),
        text,
        name,
        span: page.span_of(key.trim()),
    })
}

/// Free text, with its paragraphs and inner indentation. A backslash that starts a line goes.
fn prose(lines: &[&str]) -> String {
    let spaces = |line: &&str| line.chars().take_while(|c| c.is_whitespace()).count();
    let filled = lines[1..].iter().filter(|line| !line.trim().is_empty());
    let margin = filled.map(spaces).min().unwrap_or(0);
    let below = lines[1..].iter().map(|line| {
        let start = line.char_indices().nth(margin);
        start.map_or("", |(start, _)| line[start..].trim_end())
    });
    let lines = std::iter::once(lines[0].trim()).chain(below);
    let unescaped = lines.map(|line| line.strip_prefix('\\').unwrap_or(line));
    unescaped.collect_vec().join("\n").trim().to_owned()
}
