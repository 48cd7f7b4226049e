//! Builds an assembly of two levels, with placements and a material: `build OUT.stp`.

use stepmap_cad::{Builtin, Matrix, Model};

fn main() -> stepmap_cad::Result<()> {
    let mut model = Model::new(Builtin::Ap214);
    let trolley = model.add_part("T-100", "trolley")?;
    let axle = model.add_part("T-110", "axle assembly")?;
    let wheel = model.add_part("T-111", "wheel")?;
    model.set_material(wheel, "Polyamide 6")?;

    let half_turn = Matrix::from_rows([[-1., 0., 0., 0.], [0., -1., 0., 0.], [0., 0., 1., 0.]]);
    let left = Matrix::translation([0., 200., 0.]);
    model.place(axle, wheel, left)?;
    model.place(axle, wheel, half_turn * left)?;
    for x in [0., 600.] {
        model.place(trolley, axle, Matrix::translation([x, 0., 50.]))?;
    }
    model.save(std::env::args().nth(1).unwrap_or("trolley.stp".into()))
}
