//! From one YANG name to Rust's spellings of it.
//!
//! Generated names are promised for good, so the rules are ours and not those of a crate that may
//! change them.

const KEYWORDS: &str = "abstract as async await become box break const continue do dyn else enum \
    extern false final fn for gen if impl in let loop macro match mod move mut override priv pub \
    ref return static struct trait true try type typeof unsafe unsized use virtual where while yield";

/// The words of a name, in lower case. There is at least one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Words(Vec<String>);

fn symbol(c: char) -> Option<&'static str> {
    Some(match c {
        '+' => "plus",
        '-' => "minus",
        '*' => "star",
        '/' => "slash",
        '=' => "equal",
        '<' => "less",
        '>' => "greater",
        '!' => "not",
        '&' => "and",
        '|' => "or",
        '%' => "percent",
        '#' => "hash",
        '@' => "at",
        '.' => "dot",
        '_' => "underscore",
        _ => return None,
    })
}

impl Words {
    pub(crate) fn of(name: &str) -> Self {
        let (chars, mut words) = (name.chars().collect::<Vec<_>>(), Vec::<String>::new());
        let has_letters = chars.iter().any(char::is_ascii_alphanumeric);
        for (at, &c) in chars.iter().enumerate() {
            let (before, after) =
                (at.checked_sub(1).map(|before| chars[before]), chars.get(at + 1));
            if c.is_ascii_alphanumeric() {
                let continues = before.is_some_and(|before| {
                    let ends_acronym = after.is_some_and(char::is_ascii_lowercase);
                    before.is_ascii_alphanumeric()
                        && (!c.is_ascii_uppercase() || before.is_ascii_uppercase() && !ends_acronym)
                });
                match words.last_mut().filter(|_| continues) {
                    Some(word) => word.push(c.to_ascii_lowercase()),
                    None => words.push(c.to_ascii_lowercase().into()),
                }
                continue;
            }
            let is_sign = c == '-' && at == 0;
            let separates = has_letters
                && !is_sign
                && ("-._/".contains(c) || c.is_ascii() && symbol(c).is_none());
            if !separates {
                words.push(symbol(c).map_or_else(|| format!("u{:x}", u32::from(c)), String::from));
            }
        }
        Self(if words.is_empty() { vec!["unnamed".into()] } else { words })
    }

    pub(crate) fn then(&self, other: &Self) -> Self {
        Self([&self.0[..], &other.0].concat())
    }

    /// For fields, methods and modules, without the `r#` that a keyword needs.
    pub(crate) fn snake(&self) -> String {
        let name = guarded(self.0.join("_"));
        if matches!(name.as_str(), "self" | "super" | "crate") { name + "_" } else { name }
    }

    /// For constants.
    pub(crate) fn screaming(&self) -> String {
        guarded(self.0.join("_").to_ascii_uppercase())
    }

    /// For types and variants. Digits of different words stay apart: `1.5` is not `15`.
    pub(crate) fn pascal(&self) -> String {
        let mut name = String::new();
        for word in &self.0 {
            if name.ends_with(|c: char| c.is_ascii_digit())
                && word.starts_with(|c: char| c.is_ascii_digit())
            {
                name.push('_');
            }
            name.push_str(&word[..1].to_ascii_uppercase());
            name.push_str(&word[1..]);
        }
        if name == "Self" { name + "_" } else { guarded(name) }
    }
}

fn guarded(name: String) -> String {
    if name.starts_with(|c: char| c.is_ascii_digit()) { format!("_{name}") } else { name }
}

pub(crate) fn is_keyword(name: &str) -> bool {
    static ALL: std::sync::LazyLock<foldhash::HashSet<&str>> =
        std::sync::LazyLock::new(|| KEYWORDS.split(' ').collect());
    ALL.contains(name)
}

#[cfg(test)]
mod tests {
    use super::Words;

    #[test]
    fn spellings() {
        for (name, snake, pascal) in [
            ("prefix-length", "prefix_length", "PrefixLength"),
            ("ethernetCsmacd", "ethernet_csmacd", "EthernetCsmacd"),
            ("MPLSLabel", "mpls_label", "MplsLabel"),
            ("SPEED_10GB", "speed_10_gb", "Speed10Gb"),
            ("ipv4", "ipv4", "Ipv4"),
            ("10G", "_10_g", "_10G"),
            ("1.5", "_1_5", "_1_5"),
            ("-1", "minus_1", "Minus1"),
            ("+", "plus", "Plus"),
            ("c++", "c_plus_plus", "CPlusPlus"),
            ("_", "underscore", "Underscore"),
            ("self", "self_", "Self_"),
            ("é", "ue9", "Ue9"),
        ] {
            assert_eq!((&*Words::of(name).snake(), &*Words::of(name).pascal()), (snake, pascal));
        }
    }
}
