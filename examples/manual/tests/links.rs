//! The links between the pages.

use std::fs;
use std::path::Path;

use stepmap_manual::{Page, pages, root};

fn has_heading(page: &Path, anchor: &str) -> bool {
    let text = fs::read_to_string(page).unwrap();
    let mut headings = text.lines().filter(|line| line.starts_with('#'));
    headings.any(|heading| {
        let words = heading.trim_start_matches('#').trim().to_lowercase();
        let mut name = words.replace(' ', "-");
        name.retain(|letter| letter.is_alphanumeric() || "-_".contains(letter));
        name == anchor
    })
}

#[test]
fn links_lead_to_files_and_headings() {
    let mut broken = Vec::new();
    for Page { name, text } in pages() {
        let page = root().join(name);
        // Every other piece between backquotes is code, where `](` is path notation.
        let prose: String = text.split('`').step_by(2).collect();
        let rests = prose.split("](").skip(1);
        let links = rests.filter_map(|rest| rest.split(')').next());
        for link in links.filter(|link| !link.contains("://")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = match file {
                "" => page.clone(),
                file => page.with_file_name(file),
            };
            if !target.exists() || !(anchor.is_empty() || has_heading(&target, anchor)) {
                broken.push(format!("{}: {link}", page.display()));
            }
        }
    }
    assert!(broken.is_empty(), "{broken:#?}");
}

#[test]
fn the_index_lists_every_page() {
    let index = Page::open("docs/README.md").text;
    for page in pages().iter().filter(|it| !it.name.ends_with("README.md")) {
        let link = format!("]({})", &page.name["docs/".len()..]);
        assert!(index.contains(&link), "docs/README.md lacks {}", page.name);
    }
}
