//! Listening, with or without TLS.

use std::io;
use std::net::{SocketAddr, TcpListener};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use tokio::net::{TcpSocket, TcpStream};
use tokio_rustls::TlsAcceptor;
use tokio_rustls::rustls::pki_types::pem::PemObject as _;
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer};
use tokio_rustls::rustls::{ServerConfig, crypto};
use zeroize::Zeroizing;

use super::Site;
use super::admission::{Admission, MAX_CONNECTIONS};
use super::connection::{Connection, Service};
use crate::disk;
use crate::error::{Error, Result, ensure};

const MAX_PEM_BYTES: u64 = 1 << 20;

/// Where and how to listen.
pub struct Listening {
    pub address: SocketAddr,
    /// The PEM files of a certificate chain and of its private key.
    pub tls: Option<(PathBuf, PathBuf)>,
    /// Whether a proxy in front names each client in `X-Forwarded-For`.
    pub behind_proxy: bool,
}

/// A port that is held. Clients wait at it until [`Self::run`].
pub struct Server {
    runtime: tokio::runtime::Runtime,
    listener: TcpListener,
    address: SocketAddr,
    tls: Option<TlsAcceptor>,
    behind_proxy: bool,
}

impl Server {
    pub fn bind(Listening { address, tls, behind_proxy }: Listening) -> Result<Self> {
        let tls = tls.map(|(chain, key)| acceptor(&chain, &key)).transpose()?;
        let bind = || {
            let runtime = tokio::runtime::Builder::new_current_thread()
                .enable_all()
                .max_blocking_threads(2 * MAX_CONNECTIONS)
                .build()?;
            let listener = runtime.block_on(async { listen(address) })?;
            Ok(Self { address: listener.local_addr()?, runtime, listener, tls, behind_proxy })
        };
        bind().map_err(|error: io::Error| {
            let why = match error.kind() {
                io::ErrorKind::AddrInUse => "another program listens there".into(),
                io::ErrorKind::AddrNotAvailable => "that is no address of this machine".into(),
                _ => error.to_string(),
            };
            Error::new(format!("cannot listen on {address}: {why}. Give --listen another."))
        })
    }

    pub fn url(&self) -> String {
        format!("{}://{}", if self.tls.is_some() { "https" } else { "http" }, self.address)
    }

    /// Serves until the process ends.
    pub fn run(self, site: impl Site) -> Result<()> {
        let Self { runtime, listener, address, tls, behind_proxy } = self;
        let service = Arc::new(Service { site, admission: Admission::default(), behind_proxy });
        let failed: io::Result<()> = runtime.block_on(async {
            let listener = tokio::net::TcpListener::from_std(listener)?;
            loop {
                match listener.accept().await {
                    Ok((stream, peer)) => {
                        let connection = Connection::new(Arc::clone(&service), peer.ip());
                        tokio::spawn(attend(connection, stream, tls.clone()));
                        // So that a connection that lost its seat closes before the next opens.
                        tokio::task::yield_now().await;
                    }
                    // The system is out of open files, for now.
                    Err(_) => tokio::time::sleep(Duration::from_millis(50)).await,
                }
            }
        });
        failed.map_err(|error| Error::new(format!("cannot listen on {address}: {error}")))
    }
}

fn listen(address: SocketAddr) -> io::Result<TcpListener> {
    let socket = if address.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
    // Unix needs this to start again at once. On Windows it would let another program take the port.
    socket.set_reuseaddr(cfg!(unix))?;
    socket.bind(address)?;
    socket.listen(MAX_CONNECTIONS as u32)?.into_std()
}

async fn attend(
    connection: Arc<Connection<impl Site>>,
    stream: TcpStream,
    tls: Option<TlsAcceptor>,
) {
    _ = stream.set_nodelay(true);
    let Some(tls) = tls else { return connection.serve(stream).await };
    let secured = tokio::select! {
        secured = tls.accept(stream) => secured.ok(),
        _ = connection.cut_off() => None,
    };
    if let Some(stream) = secured {
        connection.serve(stream).await;
    }
}

/// The other provider needs a far larger build. What TLS carries here is public and signed, so it
/// need not stay secret from a future quantum computer.
#[expect(deprecated, reason = "only for its lack of post-quantum ciphers")]
pub fn tls_provider() -> Arc<crypto::CryptoProvider> {
    Arc::new(crypto::ring::default_provider())
}

fn acceptor(chain: &Path, key: &Path) -> Result<TlsAcceptor> {
    let (chain_name, key_name) = (chain.display(), key.display());
    let certificates: Result<Vec<_>, _> =
        CertificateDer::pem_slice_iter(&disk::read_limited(chain, MAX_PEM_BYTES)?).collect();
    let certificates = certificates.unwrap_or_default();
    ensure!(
        !certificates.is_empty(),
        "{chain_name} holds no certificate; expected text that starts with -----BEGIN CERTIFICATE"
    );
    let pem = Zeroizing::new(disk::read_limited(key, MAX_PEM_BYTES)?);
    let private = PrivateKeyDer::from_pem_slice(&pem).map_err(|_| {
        Error::new(format!("{key_name} holds no TLS key; expected PEM text with no passphrase"))
    })?;
    let config = ServerConfig::builder_with_provider(tls_provider())
        .with_safe_default_protocol_versions()
        .and_then(|config| config.with_no_client_auth().with_single_cert(certificates, private))
        .map_err(|error| {
            Error::new(format!("{key_name} cannot be used as the key of {chain_name}: {error}"))
        })?;
    Ok(TlsAcceptor::from(Arc::new(config)))
}
