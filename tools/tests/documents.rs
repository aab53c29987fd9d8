//! Modules in RFCs and Internet-Drafts.

mod support;

use support::{lint_text, places};
use yang_tools::extract;

const DRAFT: &str = r#"1.  The module

   The module example-a { is not on a line of its own here.

   <CODE BEGINS> file "example-a@2024-01-01.yang"
   =============== NOTE: '\' line wrapping per RFC 8792 ================

   module example-a {
     namespace "urn:example:\
         a";
     prefix a;
     description
       "A sentence that



Author                    Expires 1 July 2024                   [Page 1]
FORM-FEED
Internet-Draft                  Example                     January 2024


        runs over a page.";
     revision 2024-01-01;
     leaf x { type strng; }
   }
   <CODE ENDS>

2.  Examples

     module example-sketch {
       ...
     }

     module example-b {
       namespace "urn:example:b";
       prefix b;
       import example-c { prefix c; }
       leaf y { type c:t; default 300; }
     }

   Prose again.

     module example-c
     {
       namespace "urn:example:c";
       prefix c;
       typedef t { type uint8; }
     }
"#;

const EXTRACTED: &str = r#"module example-a {
  namespace "urn:example:a";
  prefix a;
  description
    "A sentence that
     runs over a page.";
  revision 2024-01-01;
  leaf x { type strng; }
}
"#;

fn draft() -> String {
    DRAFT.replace("FORM-FEED", "\u{c}")
}

fn files(document: &str) -> Vec<(String, String)> {
    let modules = extract("draft", document).modules;
    modules.into_iter().map(|module| (module.file_name, module.text)).collect()
}

#[test]
fn pages_margins_and_folding_are_undone() {
    let double = draft().replace(r"'\'", r"'\\'").replace("         a\";", "         \\a\";");
    for document in [draft(), draft().replace('\n', "\r\n"), DRAFT.replace("FORM-FEED", ""), double]
    {
        let files = files(&document);
        let names: Vec<_> = files.iter().map(|(name, _)| name).collect();
        assert_eq!(names, ["example-a@2024-01-01.yang", "example-b.yang", "example-c.yang"]);
        assert_eq!(files[0].1, EXTRACTED);
    }
}

#[test]
fn faults_have_the_lines_and_columns_of_the_document() {
    let found = lint_text("draft.txt", draft());
    assert_eq!(places(&found), [(24, "unknown-type"), (38, "invalid-default")]);
    assert_eq!((found[0].labels()[0].start(), found[0].labels()[0].end()), ((24, 20), (24, 25)));
}

#[test]
fn xml_has_its_escapes_undone_and_keeps_its_places() {
    let document = r#"<?xml version="1.0"?>
<!DOCTYPE rfc [<!ENTITY nbsp "&#160;">]>
<rfc><t>Some&nbsp;prose.</t>
<sourcecode name="example-a@2020-01-01.yang" type="yang" markers="true">
module example-a {
  namespace "urn:example:a"; prefix a;
  leaf x { must ". &lt; 1"; type strng; }<![CDATA[
  leaf y { must ". < 2"; type int8; }
}]]></sourcecode></rfc>"#;
    let found = lint_text("draft.xml", document);
    assert_eq!(places(&found), [(5, "file-name"), (7, "unknown-type")]);
    assert_eq!(found[1].labels()[0].start(), (7, 34));
    assert!(
        files(document)[0].1.contains("must \". < 1\"; type strng; }\n  leaf y { must \". < 2\"")
    );
}

#[test]
fn a_file_name_in_the_document_cannot_choose_the_folder() {
    for name in ["../../evil.yang", "/tmp/evil.yang"] {
        let document = draft().replace("example-a@2024-01-01.yang", name);
        assert_eq!(files(&document)[0].0, "example-a@2024-01-01.yang");
    }
    assert_eq!(
        files(&draft().replace("revision 2024-01-01", "revision ../../x"))[0].0,
        "example-a.yang"
    );
}

#[test]
fn a_garbled_module_is_not_passed_over() {
    let garbled = "<CODE BEG NS> file \"exanple. yang\"\nnodul e exanple {\n}\n<CODE ENDS>\n";
    assert_eq!(places(&lint_text("draft.txt", garbled)), [(1, "bad-request")]);
    assert_eq!(
        places(&lint_text("draft.txt", garbled.to_owned() + &draft()))[0],
        (1, "unreadable")
    );
}

#[test]
fn a_module_ends_at_its_matching_brace_however_it_is_indented() {
    let module = "  module a { namespace urn:a; prefix a;\n    container c {\n  }\n\
                  anyxml d { reference \"A brace: }\"; } // }\n    leaf x { type strng; }\n      }";
    for (before, after) in [("", ""), ("<code begins>", " <code ends>")] {
        let draft =
            format!("1. Module\n{before}\n{module}{after}\n\n  It's {{ prose }}.\n2. More\n");
        let found = lint_text("draft.txt", draft);
        assert_eq!(places(&found), [(7, "unknown-type")], "{before}");
    }
}
