//! Requests to one server, and what to call each way in which they fail.

use std::io::{self, Read};
use std::path::Path;
use std::time::{Duration, Instant};

use tokio_rustls::rustls::{self, CertificateError};
use ureq::tls::{PemItem, RootCerts, TlsConfig};
use ureq::{Agent, Body, Proxy};

use super::Address;
use super::wire::MARK;
use crate::disk;
use crate::error::{Error, ErrorKind, Result, ensure};
use crate::text::plain;

/// How long to keep trying a server that is away, and one that says it is busy.
const PATIENCE_IF_AWAY: Duration = Duration::from_secs(3);
const PATIENCE_IF_BUSY: Duration = Duration::from_secs(120);
const CONNECTING: Duration = Duration::from_secs(10);
const SILENCE: Duration = Duration::from_secs(30);
/// A publication may wait behind those of a whole state, each of which the server checks.
const RECORDING: Duration = Duration::from_secs(600);
const MAX_REFUSAL_BYTES: u64 = 16 << 10;

type Answer = ureq::http::Response<Body>;

/// Why an attempt failed.
pub enum Setback {
    Away(Error),
    Busy(Error),
    /// Trying again would not help.
    Final(Error),
}

impl From<Error> for Setback {
    fn from(error: Error) -> Self {
        Self::Final(error)
    }
}

/// Tries until it succeeds, or has got no further for too long. An attempt says how far it came.
pub fn persist<T>(mut attempt: impl FnMut(&mut u64) -> Result<T, Setback>) -> Result<T> {
    let (mut furthest, mut stuck_since) = (0, Instant::now());
    let mut pause = Duration::from_millis(50);
    loop {
        let mut reached = 0;
        let (error, patience) = match attempt(&mut reached) {
            Ok(result) => return Ok(result),
            Err(Setback::Final(error)) => return Err(error),
            Err(Setback::Away(error)) => (error, PATIENCE_IF_AWAY),
            Err(Setback::Busy(error)) => (error, PATIENCE_IF_BUSY),
        };
        if reached > furthest {
            (furthest, stuck_since) = (reached, Instant::now());
        } else if stuck_since.elapsed() > patience {
            return Err(error);
        } else {
            std::thread::sleep(pause);
            pause = (2 * pause).min(patience / 8).min(Duration::from_secs(2));
        }
    }
}

pub struct Client {
    pub address: Address,
    agent: Agent,
}

impl Client {
    pub fn new(address: Address) -> Result<Self> {
        let tls = TlsConfig::builder()
            .root_certs(roots(&address)?)
            .unversioned_rustls_crypto_provider(crate::http::tls_provider());
        let config = Agent::config_builder()
            .tls_config(tls.build())
            .proxy(Proxy::try_from_env().filter(|_| !address.is_this_machine()))
            .max_redirects(0)
            .http_status_as_error(false)
            .user_agent("soba")
            .timeout_resolve(Some(CONNECTING))
            .timeout_connect(Some(CONNECTING))
            .timeout_per_read(Some(SILENCE))
            .timeout_per_write(Some(SILENCE));
        Ok(Self { address, agent: config.build().new_agent() })
    }

    /// A file of the record, from a byte on.
    pub fn get(&self, route: &str, from: u64) -> Result<impl Read + use<>, Setback> {
        let mut request = self.agent.get(self.address.of(route));
        if from > 0 {
            request = request.header("range", format!("bytes={from}-"));
        }
        let answer = self.accept(request.call(), route, &[200, 206, 416])?;
        let status = answer.status().as_u16();
        let mut body = answer.into_body().into_reader().take(u64::MAX);
        match status {
            416 => body.set_limit(0),
            // A plain web server that holds an export may ignore the range.
            200 => {
                io::copy(&mut (&mut body).take(from), &mut io::sink())
                    .map_err(|error| self.cut(&error))?;
            }
            _ => {}
        }
        Ok(body)
    }

    /// The result is one of the `expected` statuses, and at most `most` bytes of the answer.
    pub fn post(
        &self,
        route: &str,
        body: &[u8],
        expected: &[u16],
        most: u64,
    ) -> Result<(u16, Vec<u8>), Setback> {
        let request = self.agent.post(self.address.of(route));
        let request = request.config().timeout_per_read(Some(RECORDING)).build();
        let answer = self.accept(request.send(body), route, expected)?;
        let status = answer.status().as_u16();
        Ok((status, self.read(answer.into_body().into_reader(), most)?))
    }

    /// The result is whether the server took it, or else expected something else there.
    pub fn put(&self, route: &str, body: &[u8]) -> Result<bool, Setback> {
        let sent = self.agent.put(self.address.of(route)).send(body);
        Ok(self.accept(sent, route, &[204, 412])?.status() == 204)
    }

    pub fn read(&self, body: impl Read, most: u64) -> Result<Vec<u8>, Setback> {
        let mut bytes = Vec::new();
        body.take(most).read_to_end(&mut bytes).map_err(|error| self.cut(&error))?;
        Ok(bytes)
    }

    pub fn cut(&self, error: &io::Error) -> Setback {
        self.away(&format!("the connection was cut ({error})"))
    }

    pub fn away(&self, why: &str) -> Setback {
        Setback::Away(self.unreachable(why))
    }

    fn unreachable(&self, why: &str) -> Error {
        let why = why.trim_end_matches('.');
        Error::of(ErrorKind::Unreachable, format!("cannot reach {}: {why}.", self.address))
    }

    fn accept(
        &self,
        answer: Result<Answer, ureq::Error>,
        route: &str,
        expected: &[u16],
    ) -> Result<Answer, Setback> {
        let answer = answer.map_err(|error| self.unanswered(&error))?;
        let is_page = header(&answer, "content-type").starts_with("text/html");
        // Only an exhibit can be a page, and its digest will tell.
        let is_expected = expected.contains(&answer.status().as_u16())
            && (!is_page || route.starts_with("files/"));
        match (is_expected, answer.headers().contains_key(MARK.0)) {
            (true, _) => Ok(answer),
            (false, true) => Err(self.refusal(answer)),
            (false, false) => Err(self.foreign(&answer, route)),
        }
    }

    /// An answer from `soba serve`. Its words are the server's, so they are quoted.
    fn refusal(&self, answer: Answer) -> Setback {
        let status = answer.status();
        let body = self.read(answer.into_body().into_reader(), MAX_REFUSAL_BYTES);
        let json: serde_json::Value =
            serde_json::from_slice(&body.unwrap_or_default()).unwrap_or_default();
        let says = format!("\"{}\"", plain(json["error"].as_str().unwrap_or(status.as_str())));
        let address = &self.address;
        match status.as_u16() {
            429 | 503 => Setback::Busy(self.unreachable(&format!("it is busy, and says {says}"))),
            408 | 500.. => self.away(&format!("it has a fault, and says {says}")),
            404 => Error::new(format!("{address} answers {says} Check the URL.")).into(),
            _ => {
                let kind = ErrorKind::Refused { check: None };
                Error::of(kind, format!("{address} refuses it, and says {says}")).into()
            }
        }
    }

    /// An answer from something else: a proxy, a sign-in page, or another site.
    fn foreign(&self, answer: &Answer, route: &str) -> Setback {
        let (address, status) = (&self.address, answer.status());
        let found = match status.as_u16() {
            408 | 429 | 500 | 502.. => {
                return self.away(&format!(
                    "a proxy in front of it answers with its own error page ({status}), so the \
                     audit's server is probably stopped. Tell whoever runs it"
                ));
            }
            300..400 => format!(
                "{address} sends visitors on to {}, and soba goes only where you send it. If that \
                 is the audit's new place, give its URL.",
                plain(header(answer, "location").trim_end_matches(route))
            ),
            404 if route == "checkpoint" => format!(
                "there is no audit at {address}: a web server answers, but with {status}. Check \
                 the URL."
            ),
            404 | 405 | 501 if route == "events" => format!(
                "{address} only shows a copy of the audit, and takes no events ({status}). Give \
                 the URL of the audit's own server."
            ),
            413 => format!(
                "a proxy in front of {address} refuses so large a request ({status}). Ask whoever \
                 runs it to allow 64 MiB."
            ),
            _ => format!(
                "{address} answers with a web page that is not the audit's ({status}). Check the \
                 URL, and whether a proxy or a sign-in page stands in the way."
            ),
        };
        Error::new(found).into()
    }

    fn unanswered(&self, error: &ureq::Error) -> Setback {
        let address = &self.address;
        let tls = match error {
            ureq::Error::Rustls(tls) => Some(tls),
            ureq::Error::Io(error) => error.get_ref().and_then(|inner| inner.downcast_ref()),
            _ => None,
        };
        let found = match (tls, error) {
            (Some(rustls::Error::InvalidCertificate(fault)), _) => format!(
                "the certificate of {address} cannot be trusted: {}. Check the URL, and tell \
                 whoever runs the server.",
                certificate_fault(fault)
            ),
            (Some(rustls::Error::InvalidMessage(_)), _) => {
                format!("{address} does not speak TLS. Check whether the URL starts with http://")
            }
            (Some(tls), _) => format!("no secure connection to {address} could be made: {tls}"),
            (_, ureq::Error::Protocol(_) | ureq::Error::LargeResponseHeader(..)) => format!(
                "what answers at {address} does not speak HTTP. Check the port, and whether the \
                 URL starts with https://"
            ),
            (_, ureq::Error::HostNotFound) => {
                return self.away("no machine has that name. Check the URL, and your network");
            }
            (_, ureq::Error::Timeout(_)) => return self.away("it does not answer in time"),
            (_, ureq::Error::Io(error)) if error.kind() == io::ErrorKind::ConnectionRefused => {
                return self.away("nothing listens there. Check the URL, and that the server runs");
            }
            (_, ureq::Error::Io(error)) => return self.away(&error.to_string()),
            (_, other) => return self.away(&other.to_string()),
        };
        Error::new(found).into()
    }
}

fn header<'a>(answer: &'a Answer, name: &str) -> &'a str {
    answer.headers().get(name).and_then(|value| value.to_str().ok()).unwrap_or_default()
}

fn certificate_fault(fault: &CertificateError) -> String {
    use CertificateError as Fault;
    match fault {
        Fault::UnknownIssuer => "this machine does not know who issued it. If your office has its \
             own authority, set SSL_CERT_FILE to that authority's certificate"
            .into(),
        Fault::Expired | Fault::ExpiredContext { .. } => "it has expired".into(),
        Fault::NotValidForName | Fault::NotValidForNameContext { .. } => {
            "it is for another name".into()
        }
        other => other.to_string(),
    }
}

/// The authorities in `SSL_CERT_FILE` or, without that, the system's.
fn roots(address: &Address) -> Result<RootCerts> {
    let is_secure = address.to_string().starts_with("https:");
    let Some(file) = std::env::var_os("SSL_CERT_FILE").filter(|it| is_secure && !it.is_empty())
    else {
        return Ok(RootCerts::PlatformVerifier);
    };
    let pem = disk::read_limited(Path::new(&file), 16 << 20)?;
    let certificates: Vec<_> = ureq::tls::parse_pem(&pem)
        .map_while(Result::ok)
        .filter_map(|item| if let PemItem::Certificate(it) = item { Some(it) } else { None })
        .collect();
    ensure!(
        !certificates.is_empty(),
        "SSL_CERT_FILE names {}, which holds no certificate in PEM",
        file.display()
    );
    Ok(RootCerts::new_with_certs(&certificates))
}
