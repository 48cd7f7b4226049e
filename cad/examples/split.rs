//! Writes each part and subassembly of a file as a file of its own: `split FILE.stp FOLDER`.

use std::path::PathBuf;

use stepmap_cad::Model;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<PathBuf> = std::env::args_os().skip(1).map(Into::into).collect();
    let [file, folder] = &arguments[..] else {
        return Err("usage: split FILE.stp FOLDER".into());
    };
    let model = Model::open(file)?;
    std::fs::create_dir_all(folder)?;
    let mut extractor = model.extractor();
    for part in model
        .parts()
        .into_iter()
        .filter(|part| model.graph().contains(part.id()))
    {
        let extract = extractor.extract(part.id())?;
        for problem in extract.problems() {
            eprintln!("warning: {problem}");
        }
        // A title may hold a slash, and two parts may have the same.
        let title = part.title().replace(|it: char| !it.is_alphanumeric(), "_");
        let name = format!("{}-{title:.60}.stp", part.id().number());
        std::fs::write(folder.join(name), extract.as_bytes())?;
    }
    Ok(())
}
