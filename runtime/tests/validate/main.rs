//! Validation: structure, and with the feature `rules` the EXPRESS evaluator.

#[cfg(feature = "rules")]
mod ap214_rules;
#[cfg(feature = "rules")]
mod constraints;
mod editions;
#[cfg(feature = "rules")]
mod language;
#[cfg(feature = "rules")]
mod limits;
#[cfg(feature = "rules")]
mod mutations;
mod numbers;
#[cfg(feature = "rules")]
mod real_files;
#[cfg(feature = "rules")]
mod remembered;
#[cfg(feature = "rules")]
mod report;
#[cfg(feature = "rules")]
mod sample_population;
#[cfg(feature = "rules")]
mod short_forms;
#[cfg(feature = "rules")]
mod shortcuts;
mod structure;
#[cfg(feature = "rules")]
mod support;

use stepmap::validate::Finding;
use stepmap::{Graph, OpenOptions, Schema};

/// A graph of these instances, the first of which is on line 2.
fn graph(schema: impl Into<Schema>, data: &str) -> Graph {
    let file = format!(
        "ISO-10303-21;HEADER;FILE_DESCRIPTION((''),'2;1');FILE_NAME('','',(''),(''),'','','');\
         FILE_SCHEMA(('TEST'));ENDSEC;DATA;\n{data}\nENDSEC;END-ISO-10303-21;"
    );
    OpenOptions::new()
        .schema(schema)
        .open_bytes("test.stp", file)
        .unwrap()
}

/// Each finding as `rule #id`, or as `rule` alone.
fn places(findings: &[Finding]) -> Vec<String> {
    let place = |finding: &Finding| match finding.instance() {
        Some(id) => format!("{} {id}", finding.rule()),
        None => finding.rule().to_owned(),
    };
    findings.iter().map(place).collect()
}
