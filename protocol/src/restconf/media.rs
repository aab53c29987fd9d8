//! Media types (RFC 8040 section 5.2, RFC 8072 section 4.2).

use yang_runtime::Format;

/// What a body is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Media {
    /// `application/yang-data`
    Data(Format),
    /// `application/yang-patch`
    Patch(Format),
}

impl Media {
    /// The type that the value of a `Content-Type` names, if it is one of these.
    pub fn parse(content_type: &str) -> Option<Self> {
        let name = content_type.split(';').next()?.trim();
        let all =
            [Format::Json, Format::Xml].map(|format| [Self::Data(format), Self::Patch(format)]);
        all.into_iter().flatten().find(|media| media.name().eq_ignore_ascii_case(name))
    }

    /// Its name, for `Content-Type` and `Accept`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Data(Format::Xml) => "application/yang-data+xml",
            Self::Data(_) => "application/yang-data+json",
            Self::Patch(Format::Xml) => "application/yang-patch+xml",
            Self::Patch(_) => "application/yang-patch+json",
        }
    }

    /// Its encoding.
    pub fn format(self) -> Format {
        let (Self::Data(format) | Self::Patch(format)) = self;
        format
    }
}
