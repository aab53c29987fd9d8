//! The URL of a device.

use std::fmt;

use hyper::Uri;
use yang_runtime::__private::percent_decode;

use crate::error::{Error, ErrorKind, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scheme {
    Ssh,
    Tls,
    Https,
}

/// It prints as the host and the port.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Address {
    pub(crate) scheme: Scheme,
    pub(crate) user: Option<String>,
    /// In lower case, and without the brackets of IPv6.
    pub(crate) host: String,
    pub(crate) port: u16,
    /// With its query, if any.
    pub(crate) path: String,
}

impl Address {
    /// No error repeats the URL, which may have a password in it.
    pub(crate) fn parse(url: &str) -> Result<Self> {
        let refuse = |reason: &str| Error::new(ErrorKind::Usage, format_args!("the URL {reason}"));
        let unknown = || {
            refuse(
                "has to be netconf://USER@HOST[:PORT], netconf+tls://HOST[:PORT] or \
                 https://[USER@]HOST[:PORT][/ROOT]",
            )
        };
        let uri: Uri = url.parse().map_err(|_| unknown())?;
        let (scheme, usual) = match uri.scheme_str().map(str::to_ascii_lowercase).as_deref() {
            Some("netconf") => (Scheme::Ssh, 830),
            Some("netconf+tls") => (Scheme::Tls, 6513),
            Some("https") => (Scheme::Https, 443),
            _ => return Err(unknown()),
        };
        let authority = uri.authority().filter(|all| !all.host().is_empty()).ok_or_else(unknown)?;
        let (user, place) = match authority.as_str().rsplit_once('@') {
            Some((user, _)) if user.contains(':') => {
                return Err(refuse("must not hold a password, which others could see there"));
            }
            Some((user, place)) => (Some(percent_decode(user).ok_or_else(unknown)?), place),
            None => (None, authority.as_str()),
        };
        let port = match place.strip_prefix(authority.host()).ok_or_else(unknown)? {
            "" => usual,
            _ => authority.port_u16().ok_or_else(|| refuse("has a port that is none"))?,
        };
        let path = uri.path_and_query().map_or("", |path| path.as_str());
        match (scheme, user.as_deref()) {
            (Scheme::Ssh, None | Some("")) => {
                return Err(refuse("needs a user: netconf://USER@HOST"));
            }
            (Scheme::Tls, Some(_)) => {
                return Err(refuse("takes no user: the certificate names it"));
            }
            (Scheme::Ssh | Scheme::Tls, _) if !matches!(path, "" | "/") => return Err(unknown()),
            _ => {}
        }
        let host = authority.host().trim_matches(['[', ']']).to_ascii_lowercase();
        Ok(Self { scheme, user, host, port, path: path.into() })
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.host.contains(':') {
            true => write!(f, "[{}]:{}", self.host, self.port),
            false => write!(f, "{}:{}", self.host, self.port),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn urls_have_their_usual_ports() {
        let cases = [
            ("netconf://ann%40lab@R1", "r1:830", Some("ann@lab")),
            ("netconf+tls://[::1]", "[::1]:6513", None),
            ("HTTPS://ann@[::1]:8443/top/restconf", "[::1]:8443", Some("ann")),
        ];
        for (url, place, user) in cases {
            let address = Address::parse(url).unwrap();
            assert_eq!((address.to_string().as_str(), address.user.as_deref()), (place, user));
        }
    }

    #[test]
    fn a_faulty_url_is_refused_and_not_repeated() {
        let urls = "r1 http://r1 netconf://r1 netconf://ann:secret@r1 https://ann:secret@r1:x \
            https://r1:99999 netconf://ann@r1/secret netconf+tls://ann@r1 https:// https://a:secret/@r1";
        for url in urls.split(' ') {
            let error = Address::parse(url).unwrap_err().to_string();
            assert!(error.starts_with("the URL ") && !error.contains("secret"), "{error}");
        }
    }
}
