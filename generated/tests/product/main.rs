//! Parts, assemblies and properties: on real files, in each schema, and against the AIM's rules.

mod assembly;
mod attributes;
mod conformance;
mod exporters;
mod json_input;
mod loose_files;
mod real_files;
mod support;
