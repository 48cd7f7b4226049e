//! Any text is refused with a place, or gives a dictionary that survives the compact format,
//! and rules that compile. Its schemas are also linked as short forms.

#![no_main]

use stepmap::validate::Rules;
use stepmap_schema::{Dictionary, SchemaPath};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = String::from_utf8_lossy(bytes);
    if let Ok(dictionary) = Dictionary::from_compact(&text) {
        check(&dictionary);
    }
    let dictionary = Dictionary::from_express("fuzz", &text);
    match &dictionary {
        Ok(dictionary) => check(dictionary),
        Err(error) => assert!(error.line().is_some(), "{error}"),
    }
    match SchemaPath::default().link_text("fuzz", &text) {
        Ok(linked) => check(&linked.dictionary),
        Err(error) => assert!(error.line().is_some(), "{error}"),
    }
    match Rules::from_express("fuzz", &text) {
        Ok(rules) => assert_eq!(
            rules.dictionary().to_compact(),
            dictionary.unwrap().to_compact()
        ),
        Err(error) => assert!(error.line().is_some(), "{error}"),
    }
});

fn check(dictionary: &Dictionary) {
    let compact = dictionary.to_compact();
    let again = Dictionary::from_compact(&compact).unwrap();
    assert_eq!(again.to_compact(), compact);
    for entity in dictionary.entities() {
        let slots = dictionary.slots(&[entity]);
        assert_eq!(again.slots(&[entity]).len(), slots.len());
        assert_eq!(
            again.check_combination(&[entity]).is_ok(),
            dictionary.check_combination(&[entity]).is_ok()
        );
    }
}
