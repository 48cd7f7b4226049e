//! The output compiles whatever the names around it, and is as visible as its struct.

#![deny(missing_docs, unreachable_pub, unused, clippy::all)]

use crate::round_trip;

#[allow(
    dead_code,
    non_camel_case_types,
    clippy::upper_case_acronyms,
    reason = "they are here to clash"
)]
mod crowded {
    struct Ok;
    struct Some;
    struct None;
    struct Result;
    struct Default;
    struct Target0;
    mod core {}
    mod std {}

    pub(crate) mod rt {
        #[derive(::stepmap::ArmObject, Debug, PartialEq)]
        #[aim(entity = "product")]
        pub(crate) struct PRODUCT;
    }

    #[derive(stepmap::ArmObject, Debug, PartialEq)]
    pub(crate) enum Value {
        None,
        Some,
        r#Self_,
    }

    #[derive(stepmap::ArmObject, Debug, PartialEq)]
    #[aim(entity = "product_definition_formation")]
    pub(crate) struct r#Box {
        #[aim(path = "product_definition_formation.id")]
        pub(crate) r#type: self::Value,
        #[aim(path = "product_definition_formation.description")]
        pub(crate) _type: ::std::option::Option<::std::string::String>,
        #[aim(path = "product_definition_formation.of_product")]
        pub(crate) größe: ::stepmap::Ref<rt::PRODUCT>,
        #[aim(skip)]
        pub(crate) fields: (),
    }
}

#[test]
fn any_names_work() {
    let mut graph = stepmap::Graph::new();
    let größe = round_trip(&mut graph, &crowded::rt::PRODUCT);
    let object = crowded::Box {
        r#type: crowded::Value::None,
        _type: Some("a".into()),
        größe,
        fields: (),
    };
    let id = round_trip(&mut graph, &object);
    assert_eq!(
        crowded::Box::read_type(&graph, id).unwrap(),
        crowded::Value::None
    );
    assert_eq!(crowded::Box::read_type_2(&graph, id).unwrap(), object._type);
    assert_eq!(crowded::Box::read_größe(&graph, id).unwrap(), größe);
}

macro_rules! named {
    ($name:ident, $entity:literal, $path:literal, $ty:ty) => {
        #[derive(stepmap::ArmObject, Debug, PartialEq)]
        #[aim(entity = $entity)]
        pub(crate) struct $name {
            #[aim(path = $path)]
            name: $ty,
        }
    };
}

#[derive(stepmap::ArmObject, Debug, PartialEq)]
enum Private {
    Welds,
}

named!(Layer, "group", "group.description", Option<Private>);

#[test]
fn a_struct_from_a_macro_may_hold_a_more_private_type() {
    let mut graph = stepmap::Graph::new();
    round_trip(
        &mut graph,
        &Layer {
            name: Some(Private::Welds),
        },
    );
    crate::assert_has(&graph, "GROUP('','welds')");
}
