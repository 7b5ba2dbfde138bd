//! An audit's URL.

use std::fmt;
use std::net::IpAddr;
use std::path::Path;

use ureq::http::Uri;

use crate::error::{Result, bail, ensure};

#[derive(Debug, Clone)]
pub struct Address {
    /// Without a final slash.
    text: String,
    host: String,
}

impl Address {
    /// The URL that was typed where a folder could stand, if it is one.
    pub fn in_place_of(path: &Path) -> Option<Result<Self>> {
        path.to_str().filter(|typed| typed.contains("://")).map(Self::parse)
    }

    pub fn parse(typed: &str) -> Result<Self> {
        let typed = typed.trim();
        let expected = "expected an address such as https://audit.example.org";
        let Ok(uri) = typed.parse::<Uri>() else { bail!("\"{typed}\" is not a URL; {expected}") };
        let (Some(scheme @ ("http" | "https")), Some(authority)) =
            (uri.scheme_str(), uri.authority())
        else {
            bail!("\"{typed}\" does not start with https:// or http://; {expected}")
        };
        ensure!(
            !typed.contains(['?', '#', '@']),
            "\"{typed}\" has a ?, # or @ in it, which no audit's URL has; {expected}"
        );
        let host = authority.host();
        ensure!(
            !host.is_empty() && (authority.as_str() == host || authority.port().is_some()),
            "\"{typed}\" has no host, or a port that is not a number up to 65535; {expected}"
        );
        let place = authority.as_str().to_ascii_lowercase();
        Ok(Self {
            text: format!("{scheme}://{place}{}", uri.path().trim_end_matches('/')),
            host: host.trim_matches(['[', ']']).to_ascii_lowercase(),
        })
    }

    pub fn of(&self, route: &str) -> String {
        format!("{}/{route}", self.text)
    }

    pub fn is_this_machine(&self) -> bool {
        self.host == "localhost" || self.host.parse().is_ok_and(|it: IpAddr| it.is_loopback())
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

#[cfg(test)]
#[test]
fn one_place_has_one_spelling_and_a_slip_is_named() {
    let read = |typed| Address::parse(typed).map(|it| it.to_string()).map_err(|it| it.to_string());
    assert_eq!(read(" HTTPS://Audit.Example.org/Nov/ ").unwrap(), "https://audit.example.org/Nov");
    assert_eq!(read("http://[::1]:8080/").unwrap(), "http://[::1]:8080");
    for (typed, cause) in [
        ("ftp://example.org", "does not start with"),
        ("example.org", "does not start with"),
        ("http://example.org:99999", "port"),
        ("http://example.org/?a=b", "has a ?"),
        ("http://exa mple.org", "is not a URL"),
    ] {
        assert!(read(typed).unwrap_err().contains(cause), "{typed}");
    }
}
