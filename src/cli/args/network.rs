//! Arguments of the commands that serve pages or an audit, and follow one.

use std::net::{SocketAddr, ToSocketAddrs as _};
use std::path::PathBuf;

use clap::Args;

/// Open pages in your browser, for a clerk, a board or an observer; your key stays on this machine
#[derive(Args)]
#[command(after_help = "Examples:
  soba ui
  soba --audit https://audit.example.org --key board1 ui")]
pub struct Ui {
    /// Only print the link
    #[arg(long)]
    pub no_open: bool,
}

/// Share the audit at a URL, where others can read its record and hand in what they sign
#[derive(Args)]
#[command(after_help = "Examples:
  soba serve
  soba serve --listen 0.0.0.0:443 --certificate chain.pem --certificate-key key.pem
  soba serve --listen 127.0.0.1:8080 --behind-proxy")]
pub struct Serve {
    /// The address and port. 127.0.0.1 serves this machine alone, and 0.0.0.0 serves its network
    #[arg(long, value_name = "ADDRESS", default_value = "127.0.0.1:7622", value_parser = address)]
    pub listen: SocketAddr,
    /// Speak TLS, with this certificate and any that vouch for it, in PEM
    #[arg(long, value_name = "FILE", requires = "certificate_key")]
    pub certificate: Option<PathBuf>,
    /// The certificate's private key, in PEM
    #[arg(long, value_name = "FILE", requires = "certificate")]
    pub certificate_key: Option<PathBuf>,
    /// Take each client's address from the X-Forwarded-For header that your proxy adds
    #[arg(long)]
    pub behind_proxy: bool,
}

fn address(typed: &str) -> Result<SocketAddr, String> {
    let found = typed.to_socket_addrs().ok().and_then(|all| all.min_by_key(SocketAddr::is_ipv6));
    found.ok_or_else(|| "expected an address and a port, such as 0.0.0.0:7622".into())
}

/// Follow a served audit: check each step as it is taken, say it, and keep the checkpoints
#[derive(Args)]
#[command(after_help = "With --key, each checkpoint that is kept is cosigned too.

Examples:
  soba watch https://audit.example.org
  soba --key observer watch https://audit.example.org --checkpoints kept")]
pub struct Watch {
    /// The audit's address [default: the one that --audit gives]
    pub url: Option<String>,
    /// Keep the checkpoints in this folder [default: beside your copy of the log]
    #[arg(long, value_name = "DIR")]
    pub checkpoints: Option<PathBuf>,
    /// Check the log alone, without fetching the published votes, which can be gigabytes
    #[arg(long)]
    pub log_only: bool,
    /// Stop once you have caught up, instead of when the audit ends
    #[arg(long)]
    pub once: bool,
}
