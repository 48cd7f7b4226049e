//! The pages of the manual and their blocks of code, for the tests that keep them true.
//!
//! The words after a block's three backquotes say how it is tested:
//!
//! | Words | The block |
//! |---|---|
//! | `rust` | Is compiled, and run among the files of `docs/samples`. Without a `main` or a `#[test]`, it is the body of a `main` |
//! | `rust,no_run` | Is only compiled |
//! | `text output` | Is all that the Rust block before it prints |
//! | `console` | Has `$ stepmap` commands and all that they print. `cli/tests/manual.rs` runs them |
//! | `console corpus=FOLDER` | The same, as a corpus test that runs them in that folder of the corpus |
//! | `text from=FILE` | Has lines of that file, in their order. The path starts at `docs/samples` |
//! | `text save=FILE` | Is a file that the page's commands can use |

use std::fs;
use std::path::{Path, PathBuf};

/// A Markdown file of the manual.
pub struct Page {
    /// Its path from the top of the repository.
    pub name: String,
    /// Its content.
    pub text: String,
}

/// What stands between two lines of backquotes.
pub struct Block<'p> {
    /// The words after the opening backquotes.
    pub tag: &'p str,
    /// The number of the line that has them.
    pub line: usize,
    /// The content, with a line break at the end of each line.
    pub text: String,
}

/// The top of the repository.
pub fn root() -> &'static Path {
    let mut folders = Path::new(env!("CARGO_MANIFEST_DIR")).ancestors();
    folders.find(|it| it.join("docs/samples").is_dir()).unwrap()
}

/// The folder of the files that the pages use.
pub fn samples() -> PathBuf {
    root().join("docs/samples")
}

/// The README and all pages under `docs/`.
pub fn pages() -> Vec<Page> {
    let mut names = vec!["README.md".to_owned()];
    for folder in ["docs", "docs/guide", "docs/reference"] {
        for entry in fs::read_dir(root().join(folder)).unwrap() {
            names.push(format!("{folder}/{}", entry.unwrap().file_name().display()));
        }
    }
    names.retain(|name| name.ends_with(".md"));
    names.sort();
    names.iter().map(|name| Page::open(name)).collect()
}

/// Copies the samples to a folder in which a page's code may write.
pub fn copy_samples(folder: &Path) {
    for entry in fs::read_dir(samples()).unwrap() {
        let entry = entry.unwrap();
        fs::copy(entry.path(), folder.join(entry.file_name())).unwrap();
    }
}

impl Page {
    /// Reads a page, such as `docs/guide/step.md`.
    pub fn open(name: &str) -> Self {
        let text = fs::read_to_string(root().join(name)).unwrap();
        let name = name.to_owned();
        Self { name, text }
    }

    /// Its blocks of code, in order.
    pub fn blocks(&self) -> Vec<Block<'_>> {
        let mut blocks = Vec::new();
        let mut lines = self.text.lines().zip(1..);
        while let Some((opening, line)) = lines.next() {
            if let Some(tag) = opening.strip_prefix("```") {
                let content = lines.by_ref().take_while(|(text, _)| *text != "```");
                let text = content.flat_map(|(text, _)| [text, "\n"]).collect();
                blocks.push(Block { tag, line, text });
            }
        }
        blocks
    }
}

impl Block<'_> {
    /// The file that the tag names after a key, such as `save=`.
    pub fn file(&self, key: &str) -> Option<&str> {
        self.tag.split(' ').find_map(|word| word.strip_prefix(key))
    }
}
