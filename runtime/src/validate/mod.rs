//! Checks a graph against its schema, at one of two [`Level`]s.
//!
//! [`structure`] needs only a dictionary. With the feature `rules`, `Rules` reads the schema's
//! EXPRESS file and also evaluates its `WHERE`, `UNIQUE` and `INVERSE` constraints and global rules.
//!
//! ```
//! use stepmap::{Graph, validate};
//!
//! let file = "ISO-10303-21;HEADER;FILE_DESCRIPTION((''),'2;1');\
//! FILE_NAME('','',(''),(''),'','','');FILE_SCHEMA(('AUTOMOTIVE_DESIGN'));ENDSEC;DATA;
//! #1=GROUP($,'no name');
//! ENDSEC;END-ISO-10303-21;";
//! let report = validate::structure(&Graph::from_bytes("group.stp", file)?);
//!
//! let [finding] = report.findings() else { panic!("{report}") };
//! assert_eq!((finding.rule(), finding.line()), ("group.name", Some(2)));
//! # Ok::<(), stepmap::Error>(())
//! ```

mod edition;
mod report;
mod structure;
mod syntax;

pub use self::report::{Finding, Level, Report};
#[cfg(feature = "rules")]
pub(crate) use self::structure::findings as structure_findings;
pub use self::structure::structure;
#[cfg(feature = "rules")]
pub use crate::rules::Rules;
