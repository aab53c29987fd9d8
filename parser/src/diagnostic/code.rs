//! The kinds of fault, each with its stable name, its class and its rule.

use std::fmt;

/// How much a kind of fault matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Class {
    /// No schema can be built.
    Fatal,
    /// A MUST is broken, yet the meaning is clear or nothing in use depends on it.
    Conformance,
    /// Probably a mistake.
    Warning,
    /// A guideline of RFC 8407 is not followed. The linter reports these on request.
    Ietf,
    /// A new revision of a module differs from an old one in a way that clients can notice.
    Compatibility,
}

impl Class {
    /// Every class, the gravest first.
    pub const ALL: &[Self] =
        &[Self::Fatal, Self::Conformance, Self::Warning, Self::Ietf, Self::Compatibility];

    /// Its stable name, such as `conformance`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Fatal => "fatal",
            Self::Conformance => "conformance",
            Self::Warning => "warning",
            Self::Ietf => "ietf",
            Self::Compatibility => "compatibility",
        }
    }
}

macro_rules! codes {
    ($($class:ident { $($variant:ident $name:literal $rule:literal $summary:literal)* })*) => {
        /// A kind of fault. Prints as its stable name.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Code {
            $($(#[doc = $summary] $variant,)*)*
            /// A rule of the user's own is broken. [`Diagnostic::name`](crate::Diagnostic::name) says which.
            Custom,
        }

        impl Code {
            /// Every code but [`Custom`](Self::Custom).
            pub const ALL: &[Self] = &[$($(Self::$variant,)*)*];

            /// What it means, in one sentence.
            pub fn summary(self) -> &'static str {
                match self { $($(Self::$variant => $summary,)*)* Self::Custom => "A rule of the user's own is broken." }
            }

            /// Its stable name, such as `unknown-type`.
            pub fn name(self) -> &'static str {
                match self { $($(Self::$variant => $name,)*)* Self::Custom => "custom" }
            }

            /// How much it matters. One fault can matter less: see [`Diagnostic::class`](crate::Diagnostic::class).
            pub fn class(self) -> Class {
                match self { $($(Self::$variant => Class::$class,)*)* Self::Custom => Class::Warning }
            }

            /// Where its rule stands, such as `RFC 7950 7.8.2`.
            pub fn rule(self) -> Option<&'static str> {
                let rule = match self { $($(Self::$variant => $rule,)*)* Self::Custom => "" };
                (!rule.is_empty()).then_some(rule)
            }
        }
    };
}

codes! {
    Fatal {
        BadRequest "bad-request" "" "A file, folder, module or feature that was asked for cannot be had."
        Unreadable "unreadable" "RFC 7950 6" "A file cannot be read as text."
        LimitExceeded "limit-exceeded" "" "A module is larger or nests deeper than the compiler allows."
        Syntax "syntax" "RFC 7950 6" "The text is not a sequence of statements."
        PastedCharacter "pasted-character" "RFC 7950 6.1" "A curly quote or a typographic space stands for the plain one."
        InvalidYin "invalid-yin" "RFC 7950 13.1" "An XML element is not the YIN form of a statement."
        UnknownKeyword "unknown-keyword" "RFC 7950 6.3" "A keyword without a prefix is not one of YANG."
        InvalidArgument "invalid-argument" "RFC 7950 14" "An argument is missing or has the wrong form."
        MissingStatement "missing-statement" "RFC 7950 14" "A required substatement is missing."
        RepeatedStatement "repeated-statement" "RFC 7950 14" "A substatement that may stand once stands twice."
        UnexpectedStatement "unexpected-statement" "RFC 7950 14" "A definition stands where it cannot."
        ModuleNotFound "module-not-found" "RFC 7950 7.1.5" "An imported module or an included submodule is not found."
        ModuleConflict "module-conflict" "RFC 7950 5.1" "Two modules claim one name or one namespace."
        WrongOwner "wrong-owner" "RFC 7950 7.2.2" "A submodule and its module do not agree."
        DuplicatePrefix "duplicate-prefix" "RFC 7950 7.1.4" "A prefix is declared twice."
        UnknownPrefix "unknown-prefix" "RFC 7950 5.1" "A prefix is not declared."
        UnknownType "unknown-type" "RFC 7950 7.4" "A type is not defined."
        UnknownGrouping "unknown-grouping" "RFC 7950 7.13" "A grouping is not defined."
        UnknownIdentity "unknown-identity" "RFC 7950 7.18.2" "An identity is not defined."
        UnknownFeature "unknown-feature" "RFC 7950 7.20.2" "A feature is not defined."
        DuplicateDefinition "duplicate-definition" "RFC 7950 6.2.1" "Two definitions of one kind have the same name."
        DefinitionCycle "definition-cycle" "RFC 7950 7" "Typedefs, groupings, identities or features depend on themselves."
        InvalidRange "invalid-range" "RFC 7950 9.2.4" "A range or length is malformed."
        InvalidPattern "invalid-pattern" "RFC 7950 9.4.5" "A pattern is not a regular expression."
        InvalidItem "invalid-item" "RFC 7950 9.6.4" "An enum or bit has a name or number that it cannot have."
        InvalidXPath "invalid-xpath" "RFC 7950 6.4" "An expression is not XPath 1.0."
        InvalidLeafref "invalid-leafref" "RFC 7950 9.9.2" "A leafref's path leads to no leaf or leaf-list."
        LeafrefCycle "leafref-cycle" "RFC 7950 9.9" "Leafrefs refer to each other."
        DuplicateNode "duplicate-node" "RFC 7950 6.2.1" "Two sibling nodes have the same name."
        UnknownTarget "unknown-target" "RFC 7950 6.5" "The target of an augment does not exist."
        InvalidAugment "invalid-augment" "RFC 7950 7.17" "An augment adds what its target cannot hold."
        InvalidKey "invalid-key" "RFC 7950 7.8.2" "A key does not name a leaf of its list."
    }
    Conformance {
        IllegalCharacter "illegal-character" "RFC 7950 6" "A character is not allowed where it stands."
        IllegalEscape "illegal-escape" "RFC 7950 6.1.3" "A backslash comes before a character that it cannot escape."
        MissingSeparator "missing-separator" "RFC 7950 14" "No white space follows a keyword."
        IrregularArgument "irregular-argument" "RFC 7950 14" "An argument breaks the grammar, though its meaning is clear."
        StatementOrder "statement-order" "RFC 7950 7.1" "The parts of a module are out of order."
        MisplacedProperty "misplaced-property" "RFC 7950 14" "A property stands on a statement that cannot have it. It is ignored."
        RepeatedProperty "repeated-property" "RFC 7950 14" "A property is given twice, with no effect on which data is valid."
        EmptyStatement "empty-statement" "RFC 7950 14" "A statement that has to define nodes defines none."
        NeedsYang11 "needs-yang-1-1" "RFC 7950 1.1" "A YANG 1.0 module uses something of YANG 1.1."
        VersionMismatch "version-mismatch" "RFC 7950 12" "An import or include crosses language versions in a way that is not allowed."
        MissingInclude "missing-include" "RFC 7950 5.1" "A submodule is used without being included."
        IncludeCycle "include-cycle" "RFC 6020 5.1" "YANG 1.0 submodules include each other."
        ShadowedDefinition "shadowed-definition" "RFC 7950 5.5" "A typedef or grouping hides another, or a built-in type."
        InvalidExtension "invalid-extension" "RFC 7950 7.19" "An extension is not used as its definition says."
        StatusConflict "status-conflict" "RFC 7950 7.21.2" "A definition depends on one of its module that is more outdated."
        InvalidRestriction "invalid-restriction" "RFC 7950 9" "A restriction does not apply to its type, or widens it."
        IrregularPattern "irregular-pattern" "RFC 7950 9.4.5" "A pattern uses syntax of another dialect than XSD."
        InvalidDefault "invalid-default" "RFC 7950 7.6.4" "A default is not a valid value, or cannot be there. It is ignored."
        ConditionalDefault "conditional-default" "RFC 7950 7.6.4" "A default value depends on a feature."
        InvalidElements "invalid-elements" "RFC 7950 7.7.5" "min-elements exceeds max-elements."
        ConfigUnderState "config-under-state" "RFC 7950 7.21.1" "A node under state data claims to be configuration."
        MissingKey "missing-key" "RFC 7950 7.8.2" "A configuration list has no key."
        IrregularKey "irregular-key" "RFC 7950 7.8.2" "A key leaf is repeated, conditional, removed, or differs from its list in config."
        MixedUnique "mixed-unique" "RFC 7950 7.8.3" "A unique statement mixes configuration and state."
        MandatoryInDefaultCase "mandatory-in-default-case" "RFC 7950 7.9.3" "A default case holds a mandatory node."
        MandatoryAugment "mandatory-augment" "RFC 7950 7.17" "An augment adds a mandatory node to another module without a condition."
        InvalidRefine "invalid-refine" "RFC 7950 7.13.2" "A refine sets a property that its target cannot have."
        InvalidDeviate "invalid-deviate" "RFC 7950 7.20.3.2" "A deviate does not fit the properties that its target has."
        LeafrefToState "leafref-to-state" "RFC 7950 9.9" "Configuration requires an instance of state data."
        LeafrefToRemoved "leafref-to-removed" "RFC 7950 9.9" "A deviation or a feature removes the target of a leafref that stays."
        LeafrefFeatures "leafref-features" "RFC 7950 9.9" "A leafref lacks a feature condition that its target has."
        MistypedXPath "mistyped-xpath" "RFC 7950 6.4" "An expression has another value where a node-set is needed. It counts as the empty one."
        WhenCycle "when-cycle" "RFC 7950 7.21.5" "The when conditions of nodes depend on each other."
        ImportCycle "import-cycle" "RFC 7950 5.1" "Modules import each other."
        UnknownExtension "unknown-extension" "RFC 7950 7.19" "An extension is not defined. It is ignored."
        InvalidUnique "invalid-unique" "RFC 7950 7.8.3" "A unique statement does not name leaves of its list. It is ignored."
        MisplacedOperation "misplaced-operation" "RFC 7950 7.15" "An action or notification stands where it cannot be invoked or sent. It is left out."
        DuplicateChoice "duplicate-choice" "RFC 7950 6.2.1" "A choice has the name of another node below the same data node."
        RepeatedDefinition "repeated-definition" "RFC 7950 6.2.1" "A definition or an import stands twice, with the same meaning."
        NothingToChange "nothing-to-change" "RFC 7950 6.5" "The target of a refine or deviation does not exist. It is ignored."
    }
    Warning {
        LegacyEncoding "legacy-encoding" "RFC 7950 6" "A file is not UTF-8, and was read as Windows-1252."
        FileName "file-name" "RFC 7950 5.2" "A file's name disagrees with the name or the revision of its module."
        UnusedImport "unused-import" "RFC 7950 7.1.5" "Nothing uses the prefix of an import."
        UnusedDefinition "unused-definition" "RFC 7950 5.5" "Nothing uses a nested typedef or grouping, which no other module can see."
        RevisionOrder "revision-order" "RFC 7950 7.1.9" "Revisions are not listed newest first, or two have one date."
        OrphanSubmodule "orphan-submodule" "RFC 7950 7.2.2" "A submodule is checked without its module, which is not found."
        EmptyInExtension "empty-in-extension" "RFC 7950 7.19" "Inside an extension, a statement that has to define nodes defines none."
        AnchoredPattern "anchored-pattern" "RFC 7950 9.4.5" "A pattern has `^` or `$` where an anchor would stand, but they match themselves."
        AmbiguousPath "ambiguous-path" "RFC 6020 6.4.1" "A step without a prefix in a YANG 1.0 typedef's path is taken to be in the typedef's module."
        XPathNoMatch "xpath-no-match" "RFC 7950 6.4.1" "A step of an XPath expression can match no node."
        XPathIdentity "xpath-identity" "RFC 7950 10.4" "An XPath expression names an identity that does not exist, or that the node cannot hold."
        XPathValue "xpath-value" "RFC 7950 6.4" "An XPath expression tests for a value that the node cannot have."
        XPathType "xpath-type" "RFC 7950 10" "A function of YANG is applied to a node of a type that it ignores."
        XPathState "xpath-state" "RFC 7950 6.4.1" "A constraint on configuration reads state data, which it cannot see."
        InvalidAllow "invalid-allow" "" "A `yang-lint:` comment is malformed, names no lint, or belongs to no statement."
        VersionHistory "version-history" "yang-semver 4.5" "The version of a revision repeats an earlier one, or cannot follow the one before it."
        OutdatedImport "outdated-import" "yang-module-versioning 4.1" "The module that was found is older than its import recommends."
    }
    Ietf {
        IetfModuleName "ietf-module-name" "RFC 8407 4.1" "A module's name does not start with the prefix of its publisher."
        IetfNamespace "ietf-namespace" "RFC 8407 4.9" "A namespace is not the URN that the module's name calls for."
        IetfHeader "ietf-header" "RFC 8407 4.8" "A module lacks its organization, contact, description, copyright or revision."
        IetfSubmoduleRevision "ietf-submodule-revision" "RFC 8407 4.7" "A submodule is newer than its module."
        IetfImport "ietf-import" "RFC 8407 4.7" "An import lacks its reference, or has the wrong prefix, revision or version of YANG."
        IetfDescription "ietf-description" "RFC 8407 4.14" "A definition has no description, or that of an example has normative words."
        IetfIdentifier "ietf-identifier" "RFC 8407 4.3" "An identifier is too long, or not in lower case with hyphens."
        IetfExplicitDefault "ietf-explicit-default" "RFC 8407 4.4" "A statement says what would hold without it."
        IetfOrder "ietf-order" "RFC 8407 4.14" "The keys of a list are not its first children, in order."
        IetfMandatory "ietf-mandatory" "RFC 8407 4.10" "A top-level configuration node is mandatory."
        IetfXPath "ietf-xpath" "RFC 8407 4.6" "An XPath expression uses a function, an axis or a comparison that does not suit YANG."
        IetfPrefix "ietf-prefix" "RFC 8407 4.2" "An identity in a default or in XPath has no prefix, or a module's own prefix is taken or does not show an example."
        IetfConstruct "ietf-construct" "RFC 8407 4" "A statement or type is used where another would serve better."
        IetfStateTree "ietf-state-tree" "RFC 8407 4.23" "State data repeats a configuration tree, which NMDA makes needless."
        IetfCanonicalOrder "ietf-canonical-order" "RFC 7950 14" "Substatements are not in the order of the grammar."
        IetfBoilerplate "ietf-boilerplate" "RFC 8407 3.1" "The description of a standard module lacks a part of the prescribed text."
        IetfLineLength "ietf-line-length" "rfc8407bis 3.10" "A line is too long for an Internet-Draft."
        IetfCodeMarkers "ietf-code-markers" "rfc8407bis 3.2" "A module in a document lacks its code markers or their file name, or an example has them."
    }
    Compatibility {
        ChangedModule "changed-module" "RFC 7950 11" "A module's name or namespace has changed, or it has changed without a new revision."
        RemovedDefinition "removed-definition" "RFC 7950 11" "A module, node, typedef, grouping, identity, feature, extension or annotation is gone."
        ChangedType "changed-type" "RFC 7950 11" "A type has lost values, or has another syntax or meaning."
        ChangedProperty "changed-property" "RFC 7950 11" "A property has changed in a way that is not allowed."
        AddedConstraint "added-constraint" "RFC 7950 11" "Data that was valid may no longer be."
        ChangedOrder "changed-order" "RFC 7950 11" "Data definitions have been reordered."
        ChangedCondition "changed-condition" "RFC 7950 11" "A must, when or pattern is new or has changed, and may or may not allow all that was valid."
        ChangedImport "changed-import" "RFC 7950 11" "A standard type that the module imports has lost values."
        AddedState "added-state" "RFC 7950 11" "Mandatory state data has been added, which binds servers but harms no client."
        WrongVersion "wrong-version" "yang-semver 4.5" "A module's new version does not show how much it has changed."
        UnmarkedRevision "unmarked-revision" "yang-module-versioning 3.2" "A revision with a breaking change lacks `rev:non-backwards-compatible`."
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// Whether a fault is fatal wherever it stands, as the statements round it are not certain.
pub fn is_always_fatal(code: Code) -> bool {
    use Code::*;
    matches!(code, BadRequest | Unreadable | LimitExceeded | Syntax | PastedCharacter | InvalidYin)
}
