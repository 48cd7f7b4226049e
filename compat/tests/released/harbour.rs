// A program on the objects of harbour.map, which it makes by `new` and `with_..`.

use stepmap::{Graph, OpenOptions};

use crate::{add, at, change, frozen, numbers};

fn stored() -> Graph {
    let options = OpenOptions::new().schema(schema());
    options.open(frozen("second/files/harbour.stp")).unwrap()
}

#[test]
fn a_stored_file_is_read() {
    let graph = stored();
    let ship = Ship::new("Ada")
        .with_is_laden(true)
        .with_gangway(ShipGangway::Port)
        .with_mooring([ShipMooring::Berth(at(1))])
        .with_tugs([at(20)])
        .with_load([ShipLoad::OilDrum(at(13)), ShipLoad::Crate(at(12))]);
    assert_eq!(Ship::from_aim(&graph, at::<Ship>(10)).unwrap(), ship);
    let ferry = AnyShip::Ferry(Ferry::new("Bea", "F-1"));
    assert_eq!(at::<Ship>(15).read_specific(&graph).unwrap(), ferry);
    let load = ShipLoad::of(&graph, at::<Container>(13)).unwrap();
    assert_eq!(load, ShipLoad::OilDrum(at(13)));
    let towed = Ship::find_by_tugs(&graph, at::<Tug>(20));
    assert_eq!(towed.refs().unwrap(), [at(10)]);

    assert_eq!(numbers::<Ferry>(&graph), ["#15"]);
    assert_eq!(numbers::<BusyBerth>(&graph), ["#1"]);
    assert_eq!(numbers::<RoundTrip>(&graph), ["#30"]);
    assert_eq!(RoundTrip::read_base(&graph, at(30)).unwrap(), at(1));
    assert_eq!(Trial::read_base_name(&graph, at(31)).unwrap(), "north");
    let chart = Chart::from_aim(&graph, at::<Chart>(40)).unwrap();
    assert_eq!(chart.depths, [[4.0, 5.0], [6.0, 7.0]]);
    assert_eq!((chart.scale, chart.labels), (0.5, vec!["tea".to_owned()]));
}

#[test]
fn objects_are_written_and_updated() {
    let mut graph = stored();
    let south = add(&mut graph, &Berth::new("south"));
    let crane = add(&mut graph, &Crane::new(south.upcast()));
    let east = add(&mut graph, &Berth::new("east").with_cranes([crane]));
    assert_eq!(Berth::read_cranes(&graph, south).unwrap(), []);
    let lift = add(&mut graph, &Lift::new(crane, east));
    let inspection = Inspection::new().with_lifts([lift]);
    add(&mut graph, &inspection.with_opened([at::<Crate>(12)]));
    add(&mut graph, &RoundTrip::new(east));
    add(&mut graph, &Trial::new("west"));
    add(&mut graph, &BusyBerth::new("quay").with_departures(["noon"]));
    add(&mut graph, &Chart::new(2.0).with_depths([vec![1.0, 2.0]]));

    let sack = add(&mut graph, &Container::new(ContainerKind::Jute));
    let ship = Ship::new("Cleo").with_tugs([at(20)]).with_load([sack]);
    let id = add(&mut graph, &ship);
    change(&mut graph, id, &ship.with_is_laden(true));
    assert!(stepmap::validate::structure(&graph).is_valid());
}
