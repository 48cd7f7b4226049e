//! Programs and files as users of a release made them. A change that needs an edit here is a break.

#![allow(deprecated, reason = "released programs keep their calls")]

mod build_script;
mod cad;
mod derive;
mod files;
mod ready_made;

/// Runs one program on the stored output of the generator, and on today's.
macro_rules! on_both_outputs {
    ($name:ident, $program:literal) => {
        mod $name {
            mod stored {
                use stepmap_compat::stored::$name::*;
                include!($program);
            }
            mod rebuilt {
                use stepmap_compat::rebuilt::$name::*;
                include!($program);
            }
        }
    };
}

on_both_outputs!(five, "five.rs");
on_both_outputs!(harbour, "harbour.rs");
on_both_outputs!(workshop, "workshop.rs");

use stepmap::{ArmObject, Graph, Id, Ref};

fn frozen(name: &str) -> String {
    format!("{}/frozen/{name}", env!("CARGO_MANIFEST_DIR"))
}

fn at<T>(number: u64) -> Ref<T> {
    Id::new(number).into()
}

fn numbers<T: ArmObject>(graph: &Graph) -> Vec<String> {
    T::all(graph).map(|(id, _)| id.to_string()).collect()
}

/// Adds an object, and reads it back.
#[track_caller]
fn add<T: ArmObject + PartialEq + std::fmt::Debug>(graph: &mut Graph, object: &T) -> Ref<T> {
    let id = object.to_aim(graph).unwrap();
    assert_eq!(&T::from_aim(graph, id).unwrap(), object);
    id
}

/// Updates an object, and reads it back.
#[track_caller]
fn change<T: ArmObject + PartialEq + std::fmt::Debug>(graph: &mut Graph, id: Ref<T>, object: &T) {
    object.update(graph, id).unwrap();
    assert_eq!(&T::from_aim(graph, id).unwrap(), object);
}
