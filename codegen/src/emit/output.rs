//! The text of the output. Each item is formatted as soon as it is made: as tokens and syntax trees,
//! the code of a whole protocol would take twenty times the memory.

use crate::vectors::CollectVec;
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
        file.map_or(String::new(), |file| prettyplease::unparse(&file))
    }

    /// Adds a paragraph of items to the public half.
    pub fn public(&mut self, items: TokenStream) {
        let text = self.format(items);
        self.public.extend(["\n", &text]);
    }

    /// Adds a paragraph of items to the private module.
    pub fn private(&mut self, items: TokenStream) {
        let module = self.format(quote!(mod m { #items }));
        let inner = module.trim_start_matches("mod m {").strip_suffix("}\n");
        let mut lines = inner.unwrap_or_default().lines();
        while let Some(line) = lines.next() {
            self.private.extend([line, "\n"]);
            // The formatter fills a macro's lines like prose, and takes `<` for a comparison.
            if line.ends_with("! {") {
                let indent = &line[..line.len() - line.trim_start().len()];
                let body = lines.by_ref().map(str::trim).take_while(|it| *it != "}");
                for entry in tightened(&body.collect_vec().join(" ")).lines() {
                    let arrow = match entry.len() + indent.len() > WIDTH {
                        true => &format!("\n{indent}        => "),
                        false => " => ",
                    };
                    self.private += &format!("{indent}    {}\n", entry.replace('\t', arrow));
                }
                self.private.extend([indent, "}\n"]);
            }
        }
    }
}

/// The entries of a macro, each on a line of its own and with a tab for its arrow. Strings stay.
fn tightened(mut rest: &str) -> String {
    let mut text = String::new();
    while !rest.is_empty() {
        let (code, quoted) = rest.split_at(rest.find('"').unwrap_or(rest.len()));
        let mut is_escaped = false;
        let is_end = |it| {
            let is_end = it == '"' && !is_escaped;
            is_escaped = it == '\\' && !is_escaped;
            is_end
        };
        let end = quoted.get(1..).and_then(|it| it.find(is_end));
        let (string, mut code) = (&quoted[..end.map_or(0, |it| it + 2)], code.to_owned());
        for loose in [" <", "< ", " >", "& ", " ."] {
            code = code.replace(loose, loose.trim());
        }
        code = code.replace(" : ", ": ").replace("; ", ";\n");
        text.extend([&code.replace(" => ", "\t"), string]);
        rest = &quoted[string.len()..];
    }
    text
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
