//! The examples of RFC 8342 appendix C, read from the RFC itself.

use yang_tests::nmda::Root;

/// The elements of a document in order, each with its origin and its text.
fn outline(xml: &str) -> Vec<(String, Option<String>, String)> {
    let element = |piece: &str| {
        let (tag, text) = piece.split_once('>').filter(|_| !piece.starts_with('/'))?;
        let origin = tag.split_once("or:origin=\"").and_then(|(_, rest)| rest.split('"').next());
        Some((
            tag.split_whitespace().next()?.to_owned(),
            origin.map(String::from),
            text.trim().to_owned(),
        ))
    };
    xml.split('<').filter_map(element).collect()
}

#[test]
#[ignore = "needs ../shared"]
fn every_origin_survives_a_round_trip() {
    let rfc = std::fs::read_to_string("../../shared/rfc/rfc8342.txt").unwrap();
    let lines = rfc[rfc.rfind("Appendix C.  Example Data").unwrap()..].lines();
    let mut rest = &*lines
        .filter(|line| !line.contains("[Page") && !line.contains("RFC 8342"))
        .collect::<Vec<_>>()
        .join("\n")
        .leak();
    let (mut examples, mut origins) = (0, 0);
    while let Some((start, top)) = ["system", "bgp", "interfaces"]
        .iter()
        .filter_map(|top| Some((rest.find(&format!("<{top}"))?, top)))
        .min()
    {
        let end = rest.find(&format!("</{top}>")).unwrap() + top.len() + 3;
        // Two of the three models are fragments, whose examples have no namespace.
        let xml = rest[start..end].replace("xmlns=\"urn:example:system\"", "").replacen(
            top,
            &format!("{top} xmlns=\"urn:example:system\""),
            1,
        );
        let json = Root::from_xml(&xml).unwrap().to_json().unwrap();
        assert_eq!(outline(&Root::from_json(&json).unwrap().to_xml().unwrap()), outline(&xml));
        assert_eq!(json.matches("ietf-origin:origin").count(), xml.matches("or:origin=").count());
        (examples, origins, rest) =
            (examples + 1, origins + xml.matches("or:origin=").count(), &rest[end..]);
    }
    assert_eq!((examples, origins), (9, 21));
}
