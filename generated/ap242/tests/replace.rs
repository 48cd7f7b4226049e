//! `Ref::replace`, which these objects need since their kinds are entities.

use stepmap::{Graph, Id, Ref};
use stepmap_ap214::{ShapeElement, ShapeElementProductDefinitional};
use stepmap_ap242::{
    Datum, GeometricTolerance, GeometricToleranceKind, GeometricToleranceScope, ToleranceLink,
};

const FILE: &str = "ISO-10303-21;HEADER;FILE_DESCRIPTION((''),'2;1');FILE_NAME('','',(''),(''),'','','');
FILE_SCHEMA(('AP242_MANAGED_MODEL_BASED_3D_ENGINEERING_MIM_LF { 1 0 10303 442 7 1 4 }'));ENDSEC;DATA;
#1=CHARACTERIZED_OBJECT('',$);
#2=PRODUCT_DEFINITION_SHAPE('',$,#1);
#3=(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.));
#4=LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(0.1),#3);
#5=FLATNESS_TOLERANCE('old','',#4,#2);
#6=GEOMETRIC_TOLERANCE_AUXILIARY_CLASSIFICATION(.ALL_OVER.,#5);
#7=ID_ATTRIBUTE('T-1',#5);
#8=ROUNDNESS_TOLERANCE('','',$,#2);
#9=GEOMETRIC_TOLERANCE_RELATIONSHIP('simultaneity','',#5,#8);
#10=DATUM('',$,#2,.F.,'A');
#11=DATUM_REFERENCE(1,#10);
ENDSEC;END-ISO-10303-21;";

fn at<T>(number: u64) -> Ref<T> {
    Ref::new(Id::new(number))
}

#[test]
fn the_new_object_has_the_number_and_the_referrers_of_the_old() {
    let mut graph = Graph::from_bytes("part.stp", FILE).unwrap();
    let id = at::<GeometricTolerance>(5);
    let mut new = id.read(&graph).unwrap();
    new.kind = GeometricToleranceKind::SurfaceProfile;
    new.scope = vec![GeometricToleranceScope::UnlessOtherwiseSpecified];
    assert_eq!(id.replace(&mut graph, &new), Ok(id));

    let graph = Graph::from_bytes("saved.stp", graph.to_bytes()).unwrap();
    assert_eq!(id.read(&graph), Ok(new));
    assert_eq!(at::<ToleranceLink>(9).read(&graph).unwrap().first, id);
    // The old value and scope are gone, and the identifier that no row maps has stayed.
    let kept = [4, 6, 7].map(|number| graph.contains(Id::new(number)));
    assert_eq!((kept, graph.len()), ([false, false, true], 11));
}

#[test]
fn a_referrer_that_cannot_take_the_new_object_stops_it() {
    let mut graph = Graph::from_bytes("part.stp", FILE).unwrap();
    let plain = ShapeElement {
        element_name: None,
        description: None,
        composition: at(2),
        product_definitional: ShapeElementProductDefinitional::True,
    };
    let error = at::<Datum>(10).replace(&mut graph, &plain).unwrap_err();
    let cause = "#11 (datum_reference) refers to it, and cannot refer to this shape_element";
    assert_eq!(error.to_string(), format!("datum #10: {cause}"));
    assert_eq!(graph.to_bytes(), FILE.as_bytes());
}
