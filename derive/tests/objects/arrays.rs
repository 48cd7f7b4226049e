//! Fields that are arrays.

use stepmap::{ArmObject, Graph, Id};

use crate::{assert_has, graph_of, round_trip};

#[derive(ArmObject, Debug, PartialEq)]
#[aim(entity = "axis2_placement_3d")]
struct Placement {
    #[aim(path = "placement.location -> cartesian_point.coordinates")]
    location: [f64; 3],
    #[aim(path = "axis2_placement_3d.axis -> direction.direction_ratios")]
    axis: Option<[f64; 3]>,
}

#[test]
fn an_array_keeps_equal_members_and_their_order() {
    let mut graph = Graph::new();
    let mut placement = Placement {
        location: [0.0; 3],
        axis: None,
    };
    let id = round_trip(&mut graph, &placement);
    assert_has(&graph, "CARTESIAN_POINT('',(0.,0.,0.))");
    assert_eq!(graph.len(), 2);

    placement = Placement {
        location: [2.0, 1.0, 2.0],
        axis: Some([0.0, 0.0, 1.0]),
    };
    placement.update(&mut graph, id).unwrap();
    assert_has(&graph, "CARTESIAN_POINT('',(2.,1.,2.))");
    assert_has(&graph, "DIRECTION('',(0.,0.,1.))");
    assert_eq!(id.read(&graph).unwrap(), placement);
}

#[test]
fn another_number_of_members_is_an_error_of_that_field() {
    let graph = graph_of(
        "#1=CARTESIAN_POINT('',(1.,2.));#2=CARTESIAN_POINT('',(1.,2.,3.));#3=DIRECTION('',(0.,1.));
         #4=AXIS2_PLACEMENT_3D('',#1,$,$);#5=AXIS2_PLACEMENT_3D('',#2,#3,$);",
    );
    let errors = Placement::all(&graph)
        .objects()
        .map(|it| it.unwrap_err().to_string());
    assert_eq!(
        Vec::from_iter(errors),
        [
            "placement #4, location: it has 2 values, and its array holds 3",
            "placement #5, axis: it has 2 values, and its array holds 3"
        ]
    );
    let location = Placement::read_location(&graph, Id::new(5).into());
    assert_eq!(location.unwrap(), [1.0, 2.0, 3.0]);
}
