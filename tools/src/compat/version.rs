//! Semantic versions: those of draft-ietf-netmod-yang-semver, and OpenConfig's, which lack modifiers.

use std::fmt;

use super::Impact;

/// That of the typedef `version`.
const MAX_LENGTH: usize = 128;

/// What a patch on an old branch has done (section 4.4).
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Modifier {
    Absent,
    Compatible,
    NonCompatible,
}

#[derive(Clone, Copy)]
pub(crate) struct Version<'t> {
    numbers: [u32; 3],
    modifier: Modifier,
    /// With pre-release metadata, it is a draft of the version that it names.
    label: Option<&'t str>,
}

impl<'t> Version<'t> {
    /// Section 4.3.
    pub(crate) fn parse(text: &'t str, has_modifiers: bool) -> Option<Self> {
        fn cut(text: &str, mark: char) -> Option<(&str, Option<&str>)> {
            let Some((start, metadata)) = text.split_once(mark) else { return Some((text, None)) };
            let is_allowed = |c: char| c.is_ascii_alphanumeric() || ".-".contains(c);
            (!metadata.is_empty() && metadata.chars().all(is_allowed))
                .then_some((start, Some(metadata)))
        }
        let text = Some(text).filter(|text| text.len() <= MAX_LENGTH)?;
        let (text, label) = cut(cut(text, '+')?.0, '-')?;
        let (text, modifier) = match text.split_once('_').filter(|_| has_modifiers) {
            None => (text, Modifier::Absent),
            Some((text, "compatible")) => (text, Modifier::Compatible),
            Some((text, "non_compatible")) => (text, Modifier::NonCompatible),
            Some(_) => return None,
        };
        let number = |word: &str| {
            let number = word.parse::<i32>().ok().filter(|number| number.to_string() == word)?;
            u32::try_from(number).ok()
        };
        let numbers = text.split('.').map(number).collect::<Option<Vec<_>>>()?.try_into().ok()?;
        Some(Self { numbers, modifier, label })
    }

    pub(crate) fn is_draft(self) -> bool {
        self.label.is_some()
    }

    pub(crate) fn has_modifier(self) -> bool {
        self.modifier != Modifier::Absent
    }

    /// What no two revisions may share (sections 4.4 and 6).
    pub(crate) fn identity(self) -> ([u32; 3], Option<&'t str>) {
        (self.numbers, self.label)
    }

    /// Whether it will do for an import that recommends `least` (section 5.2).
    pub(crate) fn meets(self, least: Version<'_>) -> bool {
        self.numbers >= least.numbers
    }

    /// Whether the rules for updates do not bind it yet (section 4.5, rule 4, and section 6).
    pub(super) fn is_unreleased(self) -> bool {
        self.numbers[0] == 0 || self.is_draft()
    }

    /// The version that section 4.5 recommends after a change.
    pub(crate) fn next(self, impact: Impact) -> Self {
        let [major, minor, patch] = self.numbers;
        let (numbers, modifier) = match impact {
            _ if self.is_draft() => (self.numbers, self.modifier),
            Impact::Breaking if major > 0 => ([major + 1, 0, 0], Modifier::Absent),
            Impact::Breaking | Impact::Compatible if self.modifier == Modifier::Absent => {
                ([major, minor + 1, 0], Modifier::Absent)
            }
            _ => ([major, minor, patch + 1], self.modifier),
        };
        Self { numbers, modifier, label: None }
    }

    /// Whether a reader of the two versions expects a change of this much.
    pub(crate) fn may_become(self, new: Version<'_>, impact: Impact) -> bool {
        // A modifier stays on its branch.
        let needed = self.modifier.max(match impact {
            Impact::Editorial => Modifier::Absent,
            Impact::Compatible => Modifier::Compatible,
            Impact::Breaking => Modifier::NonCompatible,
        });
        match (0..3).find(|&at| self.numbers[at] != new.numbers[at]) {
            None => self.is_draft() && self.label != new.label,
            // A draft may change its aim (section 6).
            Some(_) if self.is_draft() && new.is_draft() => true,
            Some(at) if new.numbers[at] < self.numbers[at] => false,
            Some(_) if self.is_unreleased() => true,
            Some(0) => true,
            Some(1) => needed < Modifier::NonCompatible,
            Some(_) => new.modifier >= needed,
        }
    }
}

impl fmt::Display for Version<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [major, minor, patch] = self.numbers;
        let modifier = match self.modifier {
            Modifier::Absent => "",
            Modifier::Compatible => "_compatible",
            Modifier::NonCompatible => "_non_compatible",
        };
        write!(f, "{major}.{minor}.{patch}{modifier}")
    }
}
