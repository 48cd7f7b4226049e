//! Runs builders, finders and conversions on awkward names and paths.

use stepmap::{Graph, Id, OpenOptions, Ref, Result};

use crate::{builders, minimal, workshop};

fn file(schema: &str, instances: &str) -> String {
    format!(
        "ISO-10303-21;HEADER;FILE_SCHEMA(('{schema}'));ENDSEC;DATA;{instances}ENDSEC;END-ISO-10303-21;"
    )
}

fn numbers<T>(found: Result<Vec<Ref<T>>>) -> Vec<u64> {
    found.unwrap().iter().map(|it| it.id().number()).collect()
}

#[test]
fn a_table_may_use_the_names_that_conveniences_use() -> Result<()> {
    use builders::{AnyInto, AnyInto2, AnyRef, AnyRefGraph, New};
    let mut graph = Graph::new();
    let special = AnyInto::new("self", "any").with_value("value");
    let part = special.to_aim(&mut graph)?.upcast::<builders::Into>();
    assert_eq!(part.read_specific(&graph)?, AnyInto2::AnyInto(special));

    let version = New::new("A", part)
        .with_with_new("first")
        .to_aim(&mut graph)?;
    assert_eq!(version.read(&graph)?.with_new.as_deref(), Some("first"));
    assert_eq!(New::find_by_target(&graph, part).refs()?, [version]);

    let members = [AnyRefGraph::of(&graph, part)?, version.into()];
    assert_eq!(
        members,
        [AnyRefGraph::Into(part), AnyRefGraph::New(version)]
    );
    let both = AnyRef::new(members).to_aim(&mut graph)?;
    assert_eq!(AnyRef::find_by_graph(&graph, version).refs()?, [both]);

    let point = builders::IntoIterator::new([1.0, 1.0]).to_aim(&mut graph)?;
    assert_eq!(point.read(&graph)?.collect, [1.0, 1.0]);
    Ok(())
}

/// These would clash with the generator's.
impl minimal::Tool {
    fn new(number: u32) -> Self {
        let number = number.to_string();
        Self {
            number,
            state: None,
        }
    }

    fn with_state(self) -> Self {
        let state = Some(minimal::ToolState::Worn);
        Self { state, ..self }
    }
}

#[test]
fn without_conveniences_a_crate_keeps_its_own() -> Result<()> {
    let (mut graph, tool) = (Graph::new(), minimal::Tool::new(7).with_state());
    assert_eq!(tool.to_aim(&mut graph)?.read(&graph)?, tool);
    Ok(())
}

#[test]
fn equal_members_of_a_list_are_not_one_value() -> Result<()> {
    let instances = "#1=DIRECTION('',(1.,1.,1.));#2=CARTESIAN_POINT('',(0.,0.,0.));#3=CARTESIAN_POINT('',(5.));";
    let graph = Graph::from_bytes("a.stp", file("AUTOMOTIVE_DESIGN", instances))?;
    let ratio = builders::LoneCoordinate::from_aim(&graph, Id::new(1));
    let at = |number| builders::LoneMember::from_aim(&graph, Id::new(number));
    for error in [ratio.unwrap_err(), at(2).unwrap_err()] {
        assert!(
            error
                .message()
                .ends_with("has 3 values where one is allowed"),
            "{error}"
        );
    }
    assert_eq!(at(3)?.at, 5.0);
    Ok(())
}

#[test]
fn finders_go_back_through_trees_lists_and_selects() -> Result<()> {
    use workshop::Step;
    // #4 needs #3, which needs #2, which needs #1 and, in a circle, #3. #5 only comes after #1.
    let instances = "#1=STEP('a',$);#2=STEP('b',$);#3=STEP('c',$);#4=STEP('d',$);#5=STEP('e',$);
        #11=STEP_RELATIONSHIP('needs',#2,#1);#12=STEP_RELATIONSHIP('needs',#3,#2);
        #13=STEP_RELATIONSHIP('needs',#4,#3);#14=STEP_RELATIONSHIP('needs',#2,#3);
        #15=STEP_SEQUENCE('',#5,#1,1.);
        #21=DRILL('d',$,$,2);#22=TOOL('r','reaming',.RIGHT.);#23=TOOL('left','reaming',.LEFT.);
        #31=TOOL_USAGE(#21,#1);#32=TOOL_USAGE(#21,#2);#33=TOOL_USAGE(#22,#3);#34=TOOL_USAGE(#23,#4);";
    let options = OpenOptions::new().schema(workshop::schema());
    let graph = options.open_bytes("a.stp", file("WORKSHOP", instances))?;
    let steps = Step::all(&graph).entries().collect::<Result<Vec<_>>>()?;
    let having = |has: &dyn Fn(&Step) -> bool| {
        numbers(Ok(steps
            .iter()
            .filter(|it| has(&it.1))
            .map(|it| it.0)
            .collect()))
    };
    let (mut needing, mut ordering, mut using) = (Vec::new(), Vec::new(), Vec::new());
    for id in graph.ids() {
        let (step, tool) = (Ref::new(id), workshop::StepUses::of(&graph, id).ok());
        needing.push(numbers(Step::find_by_needs(&graph, step).refs()));
        assert_eq!(
            needing.last(),
            Some(&having(&|it| it.needs.contains(&step))),
            "{id}"
        );
        ordering.push(numbers(Step::find_by_sequence(&graph, step).refs()));
        assert_eq!(
            ordering.last(),
            Some(&having(&|it| it.sequence.contains(&step))),
            "{id}"
        );
        using.push(numbers(Step::find_by_uses(&graph, id).refs()));
        let uses = |it: &Step| it.uses.iter().any(|&used| Some(used) == tool);
        assert_eq!(using.last(), Some(&having(&uses)), "{id}");
    }
    assert_eq!(needing.concat(), [[2, 3, 4]; 3].concat());
    assert_eq!(ordering.concat(), [5]);
    assert_eq!(using.concat(), [1, 2, 3]);
    Ok(())
}
