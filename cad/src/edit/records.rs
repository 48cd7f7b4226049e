//! What each protocol's rules want to have said about a new part or usage.
//!
//! Nothing is known of who owns or approves a new part, so its records name nobody.

use std::time::{SystemTime, UNIX_EPOCH};

use crate::source::Lookup;
use stepmap::{Builtin, Graph, Id, Ref, Result};
use stepmap_ap214::edit::{
    Application, Classification, ClassificationAssignment, DefinitionContext,
    DefinitionContextKind, ItemContext, ItemContextKind, Protocol,
};
use stepmap_ap214::{
    Approval, ApprovalActualDate, Approver, ApproverPersonOrOrganization, CalendarDate, DateTime,
    DateTimeAssignment, DateTimeOffsetSense, Organization, OrganizationAssignment, Person,
    PersonInOrganization, PersonOrganizationAssignment, SpecificItemClassification,
};

/// AP214 wants each item in one of these categories.
const CATEGORIES: [&str; 3] = ["part", "raw material", "tool"];

/// The code of the person in the records of new parts.
const NOBODY: &str = "unspecified";

/// The protocol of a graph; none if its schema is not built in.
fn protocol(graph: &Graph) -> Option<Builtin> {
    let is_its = |builtin: &Builtin| builtin.dictionary().name() == graph.schema().name();
    let declared = graph.header().schemas;
    let declared = declared
        .iter()
        .filter_map(|it| Builtin::for_file_schema(it));
    declared
        .chain(Builtin::for_file_schema(graph.schema().name()))
        .find(is_its)
}

/// Whether it is AP203's first edition, whose rules want by far the most.
pub(super) fn is_first_ap203(graph: &Graph) -> bool {
    Builtin::for_file_schema(graph.schema().name()) == Some(Builtin::Ap203)
}

/// Whether it is AP214, whose rules want a category and an owner for each item.
pub(super) fn is_ap214(graph: &Graph) -> bool {
    Builtin::for_file_schema(graph.schema().name()) == Some(Builtin::Ap214)
}

/// The first object that is `wanted`, or else a new one.
macro_rules! find_or_add {
    ($graph:expr, $object:ident, $wanted:expr) => {{
        let wanted: $object = $wanted;
        let found = $object::all($graph).find(|(_, it)| it.as_ref().is_ok_and(|it| *it == wanted));
        match found {
            Some((id, _)) => Ok(id),
            None => wanted.to_aim($graph),
        }
    }};
}

/// The statement of the file's protocol, which is added if it has none.
pub(super) fn protocol_definition(graph: &mut Graph) -> Result<(Id, Ref<Application>)> {
    let stated = Protocol::all(graph)
        .find_map(|(id, _)| Some((id.id(), Protocol::read_application(graph, id).ok()?)));
    if let Some(stated) = stated {
        return Ok(stated);
    }
    let own_name = graph.schema().name().to_owned();
    let (field, schema_name, year) = match protocol(graph) {
        Some(Builtin::Ap203) => (
            "configuration controlled 3d designs of mechanical parts and assemblies",
            &*own_name,
            1994,
        ),
        Some(Builtin::Ap203e2) => (
            "configuration controlled 3d design of mechanical parts and assemblies",
            own_name.trim_end_matches("_mim_lf"),
            2011,
        ),
        Some(Builtin::Ap214) => (
            "core data for automotive mechanical design processes",
            "AUTOMOTIVE_DESIGN_LF",
            2010,
        ),
        Some(Builtin::Ap242) => (
            "managed model based 3d engineering",
            own_name.trim_end_matches("_mim_lf"),
            2014,
        ),
        Some(Builtin::Ap242e2) => ("managed model based 3d engineering", &*own_name, 2020),
        Some(Builtin::Ap242e3) => ("managed model based 3d engineering", &*own_name, 2022),
        _ => ("managed model based 3d engineering", &*own_name, 2025),
    };
    let existing = Application::all(graph).next().map(|(id, _)| id);
    let application = match existing {
        Some(application) => application,
        None => Application {
            field: field.into(),
        }
        .to_aim(graph)?,
    };
    let definition = Protocol {
        status: "international standard".into(),
        schema_name: schema_name.into(),
        year,
        application,
    };
    Ok((definition.to_aim(graph)?.id(), application))
}

/// The contexts of a new item and of its definition.
pub(super) fn contexts(graph: &mut Graph) -> Result<(Id, Id)> {
    let (_, application) = protocol_definition(graph)?;
    let (kind, of_definition) = match is_first_ap203(graph) {
        true => (ItemContextKind::Ap203, DefinitionContextKind::Ap203),
        false => (ItemContextKind::General, DefinitionContextKind::General),
    };
    let item = find_or_add!(graph, ItemContext, ItemContext { kind, application })?;
    let kind = of_definition;
    let definition = find_or_add!(
        graph,
        DefinitionContext,
        DefinitionContext { kind, application }
    )?;
    Ok((item.id(), definition.id()))
}

fn add_category(graph: &mut Graph, item: Id, name: &str) -> Result<()> {
    let category = SpecificItemClassification {
        classification_name: name.into(),
        description: None,
        associated_item: vec![Ref::new(item)],
    };
    category.to_aim(graph).map(drop)
}

/// Gives an item the category and the owner that it lacks, in the protocols after AP203's first.
pub(super) fn complete_item(graph: &mut Graph, item: Id) -> Result<()> {
    let name = |id| SpecificItemClassification::read_classification_name(graph, Ref::new(id)).ok();
    let is_wanted = |name: String| CATEGORIES.contains(&&*name);
    if !graph
        .referring::<SpecificItemClassification>(item)
        .filter_map(name)
        .any(is_wanted)
    {
        add_category(graph, item, CATEGORIES[0])?;
    }
    let of_organizations = graph
        .referring::<OrganizationAssignment>(item)
        .map(|id| OrganizationAssignment::read_role(graph, Ref::new(id)));
    let of_people = graph
        .referring::<PersonOrganizationAssignment>(item)
        .map(|id| PersonOrganizationAssignment::read_role(graph, Ref::new(id)));
    let has_owner = of_organizations
        .chain(of_people)
        .flatten()
        .any(|role| role == "id owner");
    if !has_owner && is_ap214(graph) {
        let owner = OrganizationAssignment {
            assigned_organization: nameless_organization(graph)?,
            role: "id owner".into(),
            is_applied_to: vec![Ref::new(item)],
        };
        owner.to_aim(graph)?;
    }
    Ok(())
}

fn nameless_organization(graph: &mut Graph) -> Result<Ref<Organization>> {
    find_or_add!(graph, Organization, nameless())
}

/// An organization of which nothing is said. AP203's first edition wants a description.
pub(super) fn nameless() -> Organization {
    Organization {
        description: Some(String::new()),
        ..Organization::default()
    }
}

/// The records of AP203's first edition, all by one person and at one time.
pub(super) struct Records<'g> {
    graph: &'g mut Graph,
    person: Ref<PersonInOrganization>,
    time: Ref<DateTime>,
}

impl<'g> Records<'g> {
    pub fn new(graph: &'g mut Graph) -> Result<Self> {
        let nobody = Person {
            id: NOBODY.into(),
            last_name: Some(String::new()),
            ..Person::default()
        };
        let member = PersonInOrganization {
            associated_person: find_or_add!(graph, Person, nobody)?,
            associated_organization: nameless_organization(graph)?,
        };
        let person = find_or_add!(graph, PersonInOrganization, member)?;
        let now = SystemTime::now()
            .duration_since(UNIX_EPOCH)
            .unwrap_or_default();
        let minutes = (now.as_secs() / 60) as i64;
        let time = DateTime {
            date: date_after(minutes / (24 * 60)).to_aim(graph)?.upcast(),
            hour: minutes / 60 % 24,
            minute: Some(minutes % 60),
            second: None,
            offset_hours: 0,
            offset_minutes: None,
            offset_sense: DateTimeOffsetSense::Ahead,
        };
        let time = time.to_aim(graph)?;
        Ok(Self {
            graph,
            person,
            time,
        })
    }

    pub fn of_part(&mut self, item: Id, version: Id, definition: Id) -> Result<()> {
        add_category(self.graph, item, "detail")?;
        self.name_person("design_owner", &[item])?;
        self.name_person("creator", &[version, definition])?;
        self.name_person("design_supplier", &[version])?;
        self.date("creation_date", definition)?;
        self.leave_unapproved(&[version, definition])?;
        self.leave_unclassified(version)
    }

    /// For a version or a usage.
    pub fn leave_unclassified(&mut self, subject: Id) -> Result<()> {
        let level = "unclassified".into();
        let classification = Classification { level }.to_aim(self.graph)?;
        let items = vec![Ref::new(subject)];
        ClassificationAssignment {
            classification,
            items,
        }
        .to_aim(self.graph)?;
        self.name_person("classification_officer", &[classification.id()])?;
        self.date("classification_date", classification.id())?;
        self.leave_unapproved(&[classification.id()])
    }

    fn name_person(&mut self, role: &str, subjects: &[Id]) -> Result<()> {
        let assignment = PersonOrganizationAssignment {
            assigned_person_organization: self.person,
            role: role.into(),
            is_applied_to: subjects.iter().copied().map(Ref::new).collect(),
        };
        assignment.to_aim(self.graph).map(drop)
    }

    fn date(&mut self, role: &str, subject: Id) -> Result<()> {
        let assignment = DateTimeAssignment {
            assigned_date_time: self.time,
            role: role.into(),
            is_applied_to: vec![Ref::new(subject)],
        };
        assignment.to_aim(self.graph).map(drop)
    }

    fn leave_unapproved(&mut self, subjects: &[Id]) -> Result<()> {
        let approval = Approval {
            status: "not_yet_approved".into(),
            level: None,
            is_applied_to: subjects.iter().copied().map(Ref::new).collect(),
            planned_date: None,
            actual_date: Some(ApprovalActualDate::DateTime(self.time)),
        };
        let approver = Approver {
            approval: approval.to_aim(self.graph)?,
            person_or_organization: ApproverPersonOrOrganization::PersonInOrganization(self.person),
            role: "approver".into(),
        };
        approver.to_aim(self.graph).map(drop)
    }
}

/// The date that is so many days after 1 January 1970.
fn date_after(mut days: i64) -> CalendarDate {
    let (mut year, mut month) = (1970, 1);
    loop {
        let is_leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
        let length = match month {
            2 => 28 + i64::from(is_leap),
            4 | 6 | 9 | 11 => 30,
            _ => 31,
        };
        if days < length {
            return CalendarDate {
                year,
                month,
                day: days + 1,
            };
        }
        (days, year, month) = (days - length, year + month / 12, month % 12 + 1);
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn days_are_counted_through_leap_years() {
        let dates = [0, 11_016, 20_453].map(super::date_after);
        let dates = dates.map(|it| (it.year, it.month, it.day));
        assert_eq!(dates, [(1970, 1, 1), (2000, 2, 29), (2025, 12, 31)]);
    }
}
