//! The keywords of YANG, with the argument and the substatements of each (RFC 7950 section 14).

use std::sync::LazyLock;

use yang_schema::YangVersion;

use super::argument::Form;

/// How often a substatement may stand.
#[derive(Clone, Copy)]
pub(crate) struct Cardinality {
    /// The first version that allows it at all.
    pub(crate) since: YangVersion,
    /// The first version that allows it more than once.
    pub(crate) repeats_since: Option<YangVersion>,
}

const DOCS: &str = "description? reference?";
const DATA: &str = "container* leaf* leaf-list* list* choice* anyxml* anydata*> uses*";
const SCOPE: &str = "typedef* grouping*";
const NODE: &str = "when? if-feature* status? DOCS";
const TIED: &str = "action*> notification*>";
const ERROR: &str = "error-message? error-app-tag? DOCS";
const BODY: &str = "yang-version? import* include* organization? contact? DOCS revision* \
                    extension* feature* identity* SCOPE DATA augment* rpc* notification* deviation*";

/// In a list of substatements `!` is once, `?` at most once, `*` any number, `+` at least once and
/// `~` at most once in YANG 1.0 but any number in 1.1. A `>` after it marks what is new in 1.1.
macro_rules! keywords {
    ($($variant:ident $name:literal $form:expr, $substatements:literal;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Keyword {
            $($variant,)*
            /// `prefix:name`, the use of an extension.
            Prefixed,
            Unknown,
        }

        impl Keyword {
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            pub fn named(text: &str) -> Self {
                match text {
                    $($name => Self::$variant,)*
                    _ if text.contains(':') => Self::Prefixed,
                    _ => Self::Unknown,
                }
            }

            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* _ => "extension" }
            }

            pub fn form(self) -> Form {
                use Form::*;
                match self { $(Self::$variant => $form,)* _ => Text }
            }

            fn substatements(self) -> &'static str {
                match self { $(Self::$variant => $substatements,)* _ => "" }
            }
        }
    };
}

const BOOLEAN: Form = Form::OneOf(&["true", "false"]);

keywords! {
    Action "action" Identifier, "if-feature* status? DOCS SCOPE input? output?";
    Anydata "anydata" Identifier, "NODE must* config? mandatory?";
    Anyxml "anyxml" Identifier, "NODE must* config? mandatory?";
    Argument "argument" Identifier, "yin-element?";
    Augment "augment" NodeId, "NODE DATA case* TIED";
    Base "base" IdentifierRef, "";
    BelongsTo "belongs-to" Identifier, "prefix!";
    Bit "bit" Identifier, "if-feature*> position? status? DOCS";
    Case "case" Identifier, "NODE DATA";
    Choice "choice" Identifier, "NODE default? config? mandatory? case* container* leaf* \
                                 leaf-list* list* anyxml* anydata*> choice*>";
    Config "config" BOOLEAN, "";
    Contact "contact" Text, "";
    Container "container" Identifier, "NODE must* presence? config? SCOPE DATA TIED";
    Default "default" Text, "";
    Description "description" Text, "";
    Deviate "deviate" OneOf(&["not-supported", "add", "replace", "delete"]),
        "type? units? must* unique* default~ config? mandatory? min-elements? max-elements?";
    Deviation "deviation" NodeId, "DOCS deviate+";
    Enum "enum" Text, "if-feature*> value? status? DOCS";
    ErrorAppTag "error-app-tag" Text, "";
    ErrorMessage "error-message" Text, "";
    Extension "extension" Identifier, "argument? status? DOCS";
    Feature "feature" Identifier, "if-feature* status? DOCS";
    FractionDigits "fraction-digits" Integer(1, 18), "";
    Grouping "grouping" Identifier, "status? DOCS SCOPE DATA TIED";
    Identity "identity" Identifier, "if-feature*> base~ status? DOCS";
    IfFeature "if-feature" Text, "";
    Import "import" Identifier, "prefix! revision-date? description?> reference?>";
    Include "include" Identifier, "revision-date? description?> reference?>";
    Input "input" Nothing, "must*> SCOPE DATA";
    Key "key" Keys, "";
    Leaf "leaf" Identifier, "NODE type! units? must* default? config? mandatory?";
    LeafList "leaf-list" Identifier,
        "NODE type! units? must* default*> config? min-elements? max-elements? ordered-by?";
    Length "length" Text, "ERROR";
    List "list" Identifier, "NODE must* key? unique* config? min-elements? max-elements? \
                             ordered-by? SCOPE DATA TIED";
    Mandatory "mandatory" BOOLEAN, "";
    MaxElements "max-elements" Maximum, "";
    MinElements "min-elements" Integer(0, u32::MAX as i64), "";
    Modifier "modifier" OneOf(&["invert-match"]), "";
    Module "module" Identifier, "namespace! prefix! BODY";
    Must "must" Text, "ERROR";
    Namespace "namespace" Uri, "";
    Notification "notification" Identifier, "if-feature* must*> status? DOCS SCOPE DATA";
    OrderedBy "ordered-by" OneOf(&["user", "system"]), "";
    Organization "organization" Text, "";
    Output "output" Nothing, "must*> SCOPE DATA";
    Path "path" Text, "";
    Pattern "pattern" Text, "modifier?> ERROR";
    Position "position" Integer(0, u32::MAX as i64), "";
    Prefix "prefix" Identifier, "";
    Presence "presence" Text, "";
    Range "range" Text, "ERROR";
    Reference "reference" Text, "";
    Refine "refine" NodeId,
        "if-feature*> must* presence? default~ config? mandatory? min-elements? max-elements? DOCS";
    RequireInstance "require-instance" BOOLEAN, "";
    Revision "revision" Date, "DOCS";
    RevisionDate "revision-date" Date, "";
    Rpc "rpc" Identifier, "if-feature* status? DOCS SCOPE input? output?";
    Status "status" OneOf(&["current", "deprecated", "obsolete"]), "";
    Submodule "submodule" Identifier, "belongs-to! BODY";
    Type "type" IdentifierRef,
        "base~ bit* enum* fraction-digits? length? path? pattern* range? require-instance? type*";
    Typedef "typedef" Identifier, "type! units? default? status? DOCS";
    Unique "unique" Descendants, "";
    Units "units" Text, "";
    Uses "uses" IdentifierRef, "NODE refine* augment*";
    Value "value" Integer(i32::MIN as i64, i32::MAX as i64), "";
    When "when" Text, "DOCS";
    YangVersion "yang-version" OneOf(&["1", "1.1"]), "";
    YinElement "yin-element" BOOLEAN, "";
}

const COUNT: usize = Keyword::Unknown as usize + 1;

struct Substatements {
    allowed: [Option<Cardinality>; COUNT],
    required: Vec<Keyword>,
}

static TABLE: LazyLock<Vec<Substatements>> = LazyLock::new(|| {
    let all = Keyword::ALL.iter().chain(&[Keyword::Prefixed, Keyword::Unknown]);
    let row = |keyword: &Keyword| {
        let mut row = Substatements { allowed: [None; COUNT], required: Vec::new() };
        row.add(keyword.substatements());
        row
    };
    all.map(row).collect()
});

impl Substatements {
    fn add(&mut self, list: &str) {
        for entry in list.split_whitespace() {
            match entry {
                "DOCS" => self.add(DOCS),
                "DATA" => self.add(DATA),
                "SCOPE" => self.add(SCOPE),
                "NODE" => self.add(NODE),
                "TIED" => self.add(TIED),
                "ERROR" => self.add(ERROR),
                "BODY" => self.add(BODY),
                _ => {
                    let name = entry.trim_end_matches(['!', '?', '*', '+', '~', '>']);
                    let (keyword, marks) = (Keyword::named(name), &entry[name.len()..]);
                    let required = marks.starts_with(['!', '+']);
                    self.allowed[keyword as usize] = Some(Cardinality {
                        since: if marks.ends_with('>') {
                            YangVersion::V1_1
                        } else {
                            YangVersion::V1
                        },
                        repeats_since: match &marks[..1] {
                            "*" | "+" => Some(YangVersion::V1),
                            "~" => Some(YangVersion::V1_1),
                            _ => None,
                        },
                    });
                    self.required.extend(required.then_some(keyword));
                }
            }
        }
    }
}

impl Keyword {
    /// How often `child` may stand in a statement of this keyword, if at all.
    pub(crate) fn cardinality(self, child: Keyword) -> Option<Cardinality> {
        TABLE[self as usize].allowed[child as usize]
    }

    /// Whether `child` may stand more than once in it.
    pub fn repeats(self, child: Keyword) -> bool {
        self.cardinality(child).is_some_and(|how_often| how_often.repeats_since.is_some())
    }

    pub fn allows(self, child: Keyword) -> bool {
        self.cardinality(child).is_some()
    }

    pub(crate) fn required(self) -> &'static [Keyword] {
        &TABLE[self as usize].required
    }

    /// Whether its argument is a list or path of names or numbers, and so never free text.
    pub(crate) fn has_structured_argument(self) -> bool {
        use Keyword::*;
        matches!(self, Key | Unique | Range | Length | IfFeature | Augment | Refine | Deviation)
    }

    /// Whether its argument is written for people.
    pub fn is_prose(self) -> bool {
        use Keyword::*;
        matches!(self, Contact | Description | ErrorMessage | Organization | Presence | Reference)
    }

    /// Whether it is one of the rule `data-def-stmt`.
    pub(crate) fn is_data_definition(self) -> bool {
        use Keyword::*;
        matches!(self, Container | Leaf | LeafList | List | Choice | Anydata | Anyxml | Uses)
    }

    /// Whether it puts nodes into the schema tree.
    pub fn defines_nodes(self) -> bool {
        use Keyword::*;
        self.is_data_definition()
            || matches!(self, Case | Rpc | Action | Notification | Input | Output)
    }
}

#[cfg(test)]
mod tests {
    use super::Keyword;

    #[test]
    fn the_table_names_only_keywords() {
        assert!(Keyword::ALL.iter().all(|keyword| !keyword.allows(Keyword::Unknown)));
    }
}
