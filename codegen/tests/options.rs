//! Wrong options, and what a build script tells cargo. The crate in `stranger/` compiles and runs
//! the output of right ones.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use stepmap_codegen::Config;

const SHOP: &str = "tests/stranger/tables/shop.map";

fn shop() -> Config {
    Config::new().tables([SHOP])
}

#[test]
fn a_wrong_option_is_an_error_that_names_it() {
    let cases = [
        (
            shop().objects(["laon"]),
            "`objects` names `laon`, which the tables do not have; did you mean `loan`?",
        ),
        (
            shop().rename("tool.numbr", "id"),
            "did you mean `tool.number`?",
        ),
        (
            shop().rename("tool", "a b"),
            "`a b`, the new name of `tool`, is no Rust identifier",
        ),
        (shop().rename("tool", "Self"), "is no Rust identifier"),
        (shop().rename("tool.number", "_"), "is no Rust identifier"),
        (shop().rename("tool.number", ""), "is no Rust identifier"),
        (
            shop().rename("tool", "aim"),
            "is a name that the generated code needs",
        ),
        (
            shop().rename("tool", "A").rename("loan", "r#A"),
            "is that of `loan` too",
        ),
        (
            shop().rename("loan", "r#A").rename("tool", "A"),
            "is that of `loan` too",
        ),
        (
            shop()
                .rename("tool.number", "a")
                .rename("power_tool.state", "a"),
            "`a`, the new name of `power_tool.state`, is that of its `number` too",
        ),
        (shop().derive("Eq("), "is no Rust attribute"),
        (shop().derive("1"), "`#[derive(1)]` is no Rust attribute"),
        (
            shop().type_attribute("tool", "derive(Eq)"),
            "is no Rust attribute",
        ),
        (
            shop().type_attribute("tool.number", "#[a]"),
            "which has no enum of its own",
        ),
        (
            shop().type_attribute("power_tool.state", "#[a]"),
            "which has no enum of its own",
        ),
        (
            shop().field_attribute("tool", "#[a]"),
            "`field_attribute` names `tool`",
        ),
        (
            shop().extern_path("tool", "other::Tool"),
            "starts with `::` or `crate::`",
        ),
        (
            shop().extern_path("toll", "::other::Tool"),
            "did you mean `tool`?",
        ),
        (shop().aim("missing.exp"), "missing.exp"),
        (Config::new(), "no tables are given"),
    ];
    for (config, expected) in cases {
        let error = config.generate().map(drop).expect_err(expected).to_string();
        assert!(error.contains(expected), "{error}");
    }
}

fn with_faulty_row() -> Config {
    shop().table_text(
        "extra.map",
        "object tool\n  attribute name\n    element: product.nme",
    )
}

#[test]
fn a_faulty_row_is_a_warning_unless_allowed_or_strict() {
    let (_, report) = with_faulty_row().generate().unwrap();
    let [warning] = &report.diagnostics[..] else {
        panic!("{report:?}")
    };
    let allowed = with_faulty_row().allow(warning.code());
    assert_eq!(allowed.check().unwrap().diagnostics, []);
    let error = allowed.strict(true).generate().unwrap_err();
    assert_eq!(error.message(), "the tables have 1 error");
}

/// Runs as the build script of the next test, and on its own checks a run outside of one.
#[test]
fn compile_needs_a_folder_to_write_to() {
    let names = "tests/stranger/tables/names.map";
    let config = with_faulty_row()
        .tables([names])
        .derive("Eq")
        .derive("Hash");
    match env::var_os("OUT_DIR") {
        Some(_) => config.compile("objects.rs").unwrap(),
        None => assert!(
            config
                .compile("objects.rs")
                .unwrap_err()
                .message()
                .contains("OUT_DIR")
        ),
    }
}

#[test]
fn a_build_script_tells_cargo_what_to_watch_and_writes_the_same_each_time() {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("options");
    let file = folder.join("objects.rs");
    fs::create_dir_all(&folder).unwrap();
    let run = || {
        let output = Command::new(env::current_exe().unwrap())
            .args([
                "--exact",
                "compile_needs_a_folder_to_write_to",
                "--nocapture",
            ])
            .env("OUT_DIR", &folder)
            .output()
            .unwrap();
        assert!(output.status.success(), "{output:?}");
        String::from_utf8(output.stdout).unwrap()
    };
    fs::write(&file, "stale").unwrap();
    let printed = run();
    assert!(
        printed.contains(&format!("cargo:rerun-if-changed={SHOP}\n")),
        "{printed}"
    );
    assert!(!printed.contains("changed=extra.map"), "{printed}");
    let warning = "\ncargo:warning=extra.map:3:14: `product` has no attribute `nme`";
    assert!(printed.contains(warning), "{printed}");

    // Another process has other hash seeds. An unchanged file keeps its date, so nothing is rebuilt.
    let state = || {
        (
            fs::read_to_string(&file).unwrap(),
            fs::metadata(&file).unwrap().modified().unwrap(),
        )
    };
    let first = state();
    assert!(first.0.contains("pub struct Tool"));
    run();
    assert!(state() == first);
}

#[test]
fn the_guide_shows_the_files_of_the_example() {
    let guide = fs::read_to_string("README.md").unwrap();
    for file in ["tables/inspection.map", "build.rs", "src/main.rs"] {
        let text = fs::read_to_string(Path::new("../examples/build-script").join(file)).unwrap();
        assert!(guide.contains(&format!("\n{text}```\n")), "{file}");
    }
}
