//! Applies edits to a file, each given as one argument: `edit IN.stp OUT.stp 'move #30 10 0 0'`.
//!
//! `.ci/opencascade` has OpenCASCADE read what this writes.

use std::error::Error;

use stepmap_cad::{Colour, Matrix, Model};

/// A quarter turn about z, and then this shift.
fn matrix([x, y, z]: [&str; 3]) -> Result<Matrix, Box<dyn Error>> {
    let [x, y, z] = [x.parse()?, y.parse()?, z.parse()?];
    Ok(Matrix::from_rows([
        [0., -1., 0., x],
        [1., 0., 0., y],
        [0., 0., 1., z],
    ]))
}

fn apply(model: &mut Model, edit: &str) -> Result<(), Box<dyn Error>> {
    match edit.split(' ').collect::<Vec<_>>()[..] {
        ["wrap", part, name, x, y, z] => {
            let assembly = model.add_part(name, name)?;
            model.place(assembly, part.parse()?, matrix([x, y, z])?)?;
        }
        ["place", assembly, part, x, y, z] => {
            _ = model.place(assembly.parse()?, part.parse()?, matrix([x, y, z])?)?
        }
        ["import", assembly, part, ref file @ ..] => {
            let copy = model.import(&Model::open(file.join(" "))?, part.parse()?)?;
            copy.problems
                .iter()
                .for_each(|problem| eprintln!("warning: {problem}"));
            model.place(assembly.parse()?, copy.part, Matrix::IDENTITY)?;
        }
        ["move", id, x, y, z] => model.move_component(id.parse()?, matrix([x, y, z])?)?,
        ["remove", id] => model.remove_component(id.parse()?)?,
        ["rename", id, name] => model.rename(id.parse()?, name)?,
        ["colour", id, r, g, b] => {
            model.set_colour(id.parse()?, Colour::new(r.parse()?, g.parse()?, b.parse()?))?
        }
        ["layer", id, name] => model.set_layer(id.parse()?, name)?,
        ["material", id, name] => model.set_material(id.parse()?, name)?,
        ["attribute", id, name, text] => model.set_attribute(id.parse()?, name, text)?,
        ["anonymise"] => model.anonymise()?,
        _ => return Err(format!("`{edit}` is no edit").into()),
    }
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [input, output, edits @ ..] = &arguments[..] else {
        return Err("usage: edit IN.stp OUT.stp EDIT...".into());
    };
    let mut model = Model::open(input)?;
    for edit in edits {
        apply(&mut model, edit)?;
    }
    Ok(model.save(output)?)
}
