//! XSD patterns. The input is a pattern, and a value on each further line.
#![no_main]

use yang_schema::__private::lexical::Regex;

libfuzzer_sys::fuzz_target!(|input: &str| {
    let (text, values) = input.split_once('\n').unwrap_or((input, "a"));
    let escape = |c: char| format!("{}{c}", if r"\|.?*+(){}-[]^".contains(c) { "\\" } else { "" });
    let (literal, tolerated) = Regex::new(&text.chars().map(escape).collect::<String>()).unwrap();
    assert_eq!((literal.matches(text), tolerated), (Ok(true), None), "text matches itself");
    assert_eq!(literal.matches(&format!("{text}a")), Ok(false), "a pattern is anchored");

    let Ok((pattern, _)) = Regex::new(text) else { return };
    let translated = pattern.translated().expect("an accepted pattern has a translation");
    let unicode =
        regex::RegexBuilder::new(&translated).size_limit(1 << 20).nest_limit(1000).build();
    let unicode = match unicode {
        Err(regex::Error::CompiledTooBig(_)) => return,
        built => built.expect("a translation is in the syntax of regex"),
    };
    for value in values.split('\n') {
        assert_eq!(pattern.matches(value), Ok(unicode.is_match(value)), "{value:?}");
    }
});
