//! Every released item, used with its full type. The test is that this compiles.

#![allow(warnings, clippy::all, reason = "the files cannot be changed")]

include!("../frozen/api/stepmap.rs");
include!("../frozen/api/stepmap_ap214.rs");
include!("../frozen/api/stepmap_codegen.rs");
include!("../frozen/api/stepmap_compat.rs");
include!("../frozen/api/stepmap_derive.rs");
include!("../frozen/api/stepmap_schema.rs");

include!("../frozen/second/api/stepmap.rs");
include!("../frozen/second/api/stepmap_ap214.rs");
include!("../frozen/second/api/stepmap_ap242.rs");
include!("../frozen/second/api/stepmap_ap242_2.rs");
include!("../frozen/second/api/stepmap_cad.rs");
include!("../frozen/second/api/stepmap_codegen.rs");
include!("../frozen/second/api/stepmap_compat.rs");
include!("../frozen/second/api/stepmap_schema.rs");
