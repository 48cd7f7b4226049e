//! An attribute that is declared as a number and redeclared as an integer.

use stepmap::validate::structure;
use stepmap::{Builtin, Dictionary, Graph, Value};

use crate::{graph, places};

const SCHEMA: &str = r"SCHEMA s;
ENTITY amount; one : NUMBER; many : LIST OF REAL; END_ENTITY;
ENTITY count SUBTYPE OF (amount); SELF\amount.one : INTEGER; SELF\amount.many : LIST OF INTEGER;
  WHERE wr1 : 'INTEGER' IN TYPEOF(one); END_ENTITY;
ENTITY plain; one : INTEGER; END_ENTITY;
END_SCHEMA;";

#[test]
fn a_whole_real_fits_only_where_a_number_was_declared() {
    let dictionary = Dictionary::from_express("s.exp", SCHEMA).unwrap();
    let data = "#1=COUNT(8.,(1.,2.));#2=COUNT(8,(1,2));#3=COUNT(8.5,(1.,2.5));#4=PLAIN(8.);";
    assert_eq!(
        places(structure(&graph(dictionary, data)).findings()),
        ["amount.many #3", "amount.one #3", "plain.one #4"]
    );
}

#[cfg(feature = "rules")]
#[test]
fn rules_see_it_as_an_integer() {
    let rules = stepmap::validate::Rules::from_express("s.exp", SCHEMA).unwrap();
    let report = rules.check(&graph(rules.dictionary(), "#1=COUNT(8.,());"));
    assert!(report.is_valid(), "{report}");
}

#[test]
fn it_is_written_as_a_real() {
    let mut graph = Graph::with_schema(Builtin::Ap242);
    let values = [("name", "n".into()), ("the_value", Value::Integer(8))];
    let id = graph.add(&["integer_representation_item"], values).unwrap();
    assert_eq!(
        graph.instance(id).unwrap().to_string(),
        "#1=INTEGER_REPRESENTATION_ITEM('n',8.);"
    );
    assert!(graph.set(id, "the_value", Value::Real(8.5)).is_err());
}
