//! The code of the frozen tables, twice: as a release generated it, and as today's generator does.

/// The output of a released `stepmap generate`. Between them, the files call every item of
/// `stepmap::rt` that the command could emit.
#[allow(deprecated, clippy::all, reason = "the files cannot be changed")]
pub mod stored {
    /// Five objects of AP214.
    pub mod five {
        include!("../frozen/generated/five.rs");
    }
    /// Objects on a schema of their own, whose dictionary is embedded.
    pub mod workshop {
        include!("../frozen/generated/workshop.rs");
    }
    /// Objects that take the steps and macros which the second release added.
    pub mod harbour {
        include!("../frozen/second/generated/harbour.rs");
    }
}

/// The output of the build script.
pub mod rebuilt {
    /// Five objects of AP214.
    pub mod five {
        include!(concat!(env!("OUT_DIR"), "/five.rs"));
    }
    /// Objects on a schema of their own.
    pub mod workshop {
        include!(concat!(env!("OUT_DIR"), "/workshop.rs"));
    }
    /// Objects from tables of format 2, on a schema that is linked from a short form.
    pub mod harbour {
        include!(concat!(env!("OUT_DIR"), "/harbour.rs"));
    }
    /// An object that is generated with every option of `Config`.
    pub mod options {
        include!(concat!(env!("OUT_DIR"), "/options.rs"));
    }
}
