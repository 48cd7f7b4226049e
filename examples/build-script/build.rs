fn main() -> Result<(), stepmap_codegen::Error> {
    stepmap_codegen::Config::new()
        .tables(["tables/inspection.map"])
        .extern_path("item", "::stepmap_ap214::Item")
        .strict(true)
        .compile("objects.rs")
}
