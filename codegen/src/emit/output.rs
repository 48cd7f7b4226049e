//! The text of the output. Each item is formatted as soon as it is made: as tokens and syntax trees,
//! the code of a whole protocol would take twenty times the memory.

use proc_macro2::TokenStream;
use quote::quote;

/// Past this many characters, the entry of a macro takes two lines.
const WIDTH: usize = 100;

#[derive(Default)]
pub struct Output {
    pub public: String,
    /// The inside of the private module.
    pub private: String,
    pub error: Option<syn::Error>,
}

impl Output {
    fn format(&mut self, items: TokenStream) -> String {
        let file = syn::parse2(items).map_err(|error| self.error = Some(error));
        file.map(|file| prettyplease::unparse(&file))
            .unwrap_or_default()
    }

    /// Adds a paragraph of items to the public half.
    pub fn public(&mut self, items: TokenStream) {
        let text = self.format(items);
        self.public.extend(["\n", &text]);
    }

    /// Adds a paragraph of items to the private module.
    pub fn private(&mut self, items: TokenStream) {
        let module = self.format(quote!(mod m { #items }));
        let inner = module
            .strip_prefix("mod m {")
            .and_then(|it| it.strip_suffix("}\n"));
        let mut lines = inner.unwrap_or_default().lines();
        while let Some(line) = lines.next() {
            self.private.extend([line, "\n"]);
            // The formatter fills a macro's lines like prose, and takes `<` for a comparison.
            if line.ends_with("! {") {
                let indent = &line[..line.len() - line.trim_start().len()];
                let body: Vec<&str> = lines
                    .by_ref()
                    .map(str::trim)
                    .take_while(|it| *it != "}")
                    .collect();
                self.private
                    .extend(entries(&body.join(" "), indent).chain([format!("{indent}}}\n")]));
            }
        }
    }
}

/// The entries of a macro, each on a line of its own.
fn entries(body: &str, indent: &str) -> impl Iterator<Item = String> {
    let (mut text, mut rest) = (String::new(), body);
    while !rest.is_empty() {
        let (code, quoted) = rest.split_at(rest.find('"').unwrap_or(rest.len()));
        let mut is_escaped = false;
        let is_end = |it| {
            let is_end = it == '"' && !is_escaped;
            is_escaped = it == '\\' && !is_escaped;
            is_end
        };
        let length = quoted
            .get(1..)
            .and_then(|it| it.find(is_end))
            .map_or(0, |end| end + 2);
        let tight = [
            (" <", "<"),
            ("< ", "<"),
            (" >", ">"),
            (" : ", ": "),
            ("& ", "&"),
            (" .", "."),
            ("; ", ";\n"),
            (" => ", "\t"),
        ];
        text += &tight
            .iter()
            .fold(code.to_owned(), |code, (from, to)| code.replace(from, to));
        text += &quoted[..length];
        rest = &quoted[length..];
    }
    let lay_out = |entry: &str| {
        let arrow = if entry.len() + indent.len() > WIDTH {
            format!("\n{indent}        => ")
        } else {
            " => ".to_owned()
        };
        format!("{indent}    {}\n", entry.replace('\t', &arrow))
    };
    text.lines().map(lay_out).collect::<Vec<_>>().into_iter()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_macro_has_one_entry_a_line_and_keeps_its_texts() {
        let mut output = Output::default();
        output.private(quote!(items! { A => "x; \" < y"; b(c: Vec<Ref<D>>); }));
        let expected =
            "\n    items! {\n        A => \"x; \\\" < y\";\n        b(c: Vec<Ref<D>>);\n    }\n";
        assert_eq!(output.private, expected);
    }
}
