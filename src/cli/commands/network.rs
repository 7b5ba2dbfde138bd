//! `ui`, `serve` and `watch`.

use std::net::Ipv4Addr;
use std::time::Duration;

use super::show::sentence;
use crate::cli::args;
use crate::cli::context::Context;
use crate::cli::terminal;
use crate::error::{ErrorKind, Result, bail};
use crate::http::{Listening, Server};
use crate::office::watch::Watch;
use crate::progress::while_doing;
use crate::serve::Served;
use crate::ui::{Pages, Start};
use crate::{report, text};

/// How often a watcher asks for the checkpoint.
const INTERVAL: Duration = Duration::from_secs(1);

fn print_url(context: &Context, url: &str) -> Result<()> {
    match context.global.json {
        true => terminal::raw(text::json_line(&serde_json::json!({ "url": url })).as_bytes()),
        false => terminal::lines([url]),
    }
}

pub fn ui(context: &Context, args: &args::Ui) -> Result<()> {
    let address = (Ipv4Addr::LOCALHOST, 0).into();
    let server = Server::bind(Listening { address, tls: None, behind_proxy: false })?;
    let start = Start {
        audit: context.global.audit.clone(),
        office: context.global.office.clone(),
        keys: context.global.key.clone(),
        passphrase: context.given_passphrase()?,
    };
    let pages = Pages::new(&server.url(), start)?;
    print_url(context, &pages.link())?;
    let is_opened = !args.no_open && open::that_detached(pages.link_for_once()?).is_ok();
    let how = if is_opened { "If no browser has opened, open" } else { "Open" };
    terminal::say(&format!(
        "{how} that link in a browser on this machine, and give it to nobody else.\nLeave this \
         window open while you work. Ctrl-C stops the pages."
    ));
    server.run(pages)
}

pub fn serve(context: &Context, args: args::Serve) -> Result<()> {
    let args::Serve { listen: address, certificate, certificate_key, behind_proxy } = args;
    let dir = context.audit_folder("served")?;
    let tls = certificate.zip(certificate_key);
    let is_exposed = tls.is_none() && !behind_proxy && !address.ip().is_loopback();
    let server = Server::bind(Listening { address, tls, behind_proxy })?;
    let site = while_doing("Opening the audit", || Served::open(dir, terminal::warn))?;
    let url = server.url();
    print_url(context, &url)?;
    let reach = match address.ip() {
        ip if ip.is_unspecified() => format!(" Others put this machine's name in place of {ip}."),
        ip if ip.is_loopback() && !behind_proxy => {
            " Only this machine can reach it: see --listen.".into()
        }
        _ => String::new(),
    };
    terminal::say(&format!("Serving {}, until you press Ctrl-C.{reach}", dir.display()));
    if is_exposed {
        terminal::warn(
            "Without TLS, someone on the network could hold events up, or show a first-time \
             visitor another audit. On the internet, give --certificate or use a proxy.",
        );
    }
    server.run(site)
}

pub fn watch(context: &Context, args: &args::Watch) -> Result<()> {
    let given = context.global.audit.as_ref().map(|audit| audit.to_string_lossy().into_owned());
    let Some(url) = args.url.clone().or(given) else {
        bail!("give the audit's URL, as in: soba watch https://audit.example.org")
    };
    let key = if context.global.key.is_empty() { None } else { context.keys()?.first() };
    let mut watch = while_doing("Opening the audit", || Watch::begin(&url, !args.log_only))?;
    let folder = args.checkpoints.clone().unwrap_or_else(|| watch.default_folder());
    terminal::say(&text::plain(&watch.office.introduction()));
    let kept = if key.is_some() { "cosigned, and kept" } else { "kept" };
    terminal::say(&format!("Checkpoints are {kept} in {}", folder.display()));

    let mut is_away = false;
    loop {
        match watch.look() {
            Err(error) if *error.kind() == ErrorKind::Unreachable && !args.once => {
                if !std::mem::replace(&mut is_away, true) {
                    terminal::warn(&format!("{error} Still trying."));
                }
            }
            steps => {
                let steps = steps?;
                if std::mem::take(&mut is_away) {
                    terminal::say("The server is back, and its log extends the one that you saw.");
                }
                if !steps.is_empty() {
                    watch.keep_checkpoint(&folder, key)?;
                    tell(context, &watch, &steps)?;
                }
                if watch.has_ended() || args.once {
                    let verdict = report::verdict(&watch.office.status());
                    let unchecked =
                        if args.log_only { " The published files were not checked." } else { "" };
                    terminal::say(&format!("In short: {verdict}.{unchecked}"));
                    return Ok(());
                }
            }
        }
        std::thread::sleep(INTERVAL);
    }
}

fn tell(context: &Context, watch: &Watch, steps: &[crate::Step]) -> Result<()> {
    match context.global.json {
        true => terminal::raw(steps.iter().map(text::json_line).collect::<String>().as_bytes())?,
        false => terminal::lines(steps.iter().map(sentence))?,
    }
    if watch.awaits_dice() {
        let code = watch.office.code();
        terminal::say(&format!("If the dice are rolled now, the code read aloud must be {code}."));
    }
    Ok(())
}
