//! What every command shares: the audit, the keys, and the way from a proposal to the record.

use std::cell::OnceCell;
use std::path::{Path, PathBuf};

use serde::Serialize;
use zeroize::Zeroizing;

use super::args::Global;
use super::terminal;
use crate::disk;
use crate::error::{Result, ensure};
use crate::log::PublicKey;
use crate::log::action::Action;
use crate::office::offline::{KeyFile, first, keys_of};
use crate::office::{Office, Proposal};
use crate::store::keyfile;
use crate::text::{self, plural, shell_word};

const DEFAULT_AUDIT: &str = "audit";

pub struct Context {
    pub global: Global,
    keys: OnceCell<Vec<KeyFile>>,
}

/// What a command that signs prints with `--json`.
#[derive(Debug, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Recorded {
    /// The index of the last event appended. Null with `--sign-only`.
    pub event: Option<u32>,
    /// What was signed, in words.
    pub summary: String,
    /// The command to run next.
    pub next: String,
}

/// Steps that cannot be undone, and so are shown and confirmed first.
fn is_final(action: &Action) -> bool {
    match action {
        Action::Attest(attest) => !attest.passed || !attest.exhibits.is_empty(),
        Action::Note(note) => !note.attachments.is_empty() || note.refused.is_some(),
        Action::Init(_)
        | Action::Enroll(_)
        | Action::Plan(_)
        | Action::Contribute(_)
        | Action::Draw(_) => false,
        _ => true,
    }
}

impl Context {
    pub fn new(global: Global) -> Self {
        Self { global, keys: OnceCell::new() }
    }

    pub fn audit_path(&self) -> &Path {
        self.global.audit.as_deref().unwrap_or(Path::new(DEFAULT_AUDIT))
    }

    /// Whether questions may be asked.
    pub fn asks(&self) -> bool {
        !self.global.yes && terminal::is_interactive()
    }

    fn given_passphrase(&self) -> Result<Option<Zeroizing<String>>> {
        let Some(path) = &self.global.passphrase_file else {
            return Ok(std::env::var("SOBA_PASSPHRASE").ok().map(Zeroizing::new));
        };
        let bytes = Zeroizing::new(disk::read_limited(path, 1 << 16)?);
        let text = String::from_utf8_lossy(&bytes);
        Ok(Some(
            text.trim_start_matches('\u{feff}')
                .lines()
                .next()
                .unwrap_or_default()
                .to_owned()
                .into(),
        ))
    }

    pub fn passphrase(&self, of: &Path) -> Result<Zeroizing<String>> {
        self.given_passphrase()?
            .map_or_else(|| terminal::ask_secret(&format!("Passphrase for {}:", of.display())), Ok)
    }

    /// A passphrase for something new, typed twice.
    pub fn new_passphrase(&self, of: &Path) -> Result<Zeroizing<String>> {
        if let Some(given) = self.given_passphrase()? {
            ensure!(!given.is_empty(), "the passphrase is empty");
            return Ok(given);
        }
        loop {
            let typed = terminal::ask_secret(&format!("New passphrase for {}:", of.display()))?;
            if typed.is_empty() {
                terminal::say("The passphrase may not be empty.");
            } else if typed == terminal::ask_secret("The same again:")? {
                return Ok(typed);
            } else {
                terminal::say("The two differ. Try again.");
            }
        }
    }

    fn load_key(&self, path: &Path) -> Result<KeyFile> {
        let placeholder = ["OFFICIAL_KEY", "BOARD_KEY"].iter().any(|word| path == Path::new(word));
        ensure!(
            !placeholder || path.exists(),
            "in place of {}, type the name of your own key file",
            path.display()
        );
        let mut tries =
            if self.given_passphrase()?.is_none() && terminal::is_interactive() { 3 } else { 1 };
        loop {
            let mut typed = false;
            tries -= 1;
            match keyfile::load(path, &mut || self.passphrase(path).inspect(|_| typed = true)) {
                Err(error) if typed && tries > 0 => terminal::say(&error.to_string()),
                loaded => return loaded.map(|key| KeyFile { path: path.into(), key }),
            }
        }
    }

    /// The keys given. Each is unlocked once, however often it is used.
    pub fn keys(&self) -> Result<&[KeyFile]> {
        if self.keys.get().is_none() {
            _ = self.keys.set(
                self.global.key.iter().map(|path| self.load_key(path)).collect::<Result<_>>()?,
            );
        }
        let keys = self.keys.get().map_or(&[][..], Vec::as_slice);
        first(keys).map(|_| keys)
    }

    /// The audit, or a copy of its export, to look at.
    pub fn open(&self) -> Result<Office> {
        let mut office = Office::open_any(self.audit_path())?;
        office.repairs().iter().for_each(|repair| terminal::warn(repair));
        self.global.office.iter().for_each(|folder| office.keep_secrets_in(folder));
        Ok(office)
    }

    /// The audit, to sign something in, and the signer. Passphrases come first, so that nobody
    /// waits for the lock while they are typed.
    pub fn open_to_sign(&self) -> Result<(Office, PublicKey)> {
        let keys = self.keys()?;
        let mut office = self.open()?;
        match &self.global.sign_only {
            Some(file) => {
                office.sign_only(file, keys)?.iter().for_each(|message| terminal::warn(message))
            }
            None => office.check_appendable()?,
        }
        Ok((office, first(keys)?.key.public()))
    }

    /// Runs an operation and signs what it proposes.
    pub fn step(
        &self,
        operation: impl FnOnce(&Office, &PublicKey) -> Result<Proposal>,
    ) -> Result<()> {
        let (mut office, by) = self.open_to_sign()?;
        let proposal = operation(&office, &by)?;
        let recorded = self.review_and_sign(&mut office, proposal)?;
        self.report(&office, &recorded, Vec::new())
    }

    /// As [`Self::step`], for a board's work: other boards can sign while this one reviews.
    pub fn board_step(
        &self,
        operation: impl FnOnce(&Office, &PublicKey) -> Result<Proposal>,
    ) -> Result<()> {
        let (mut office, by) = self.open_to_sign()?;
        let mut proposal = operation(&office, &by)?;
        office.check_board(self.keys()?)?;
        if self.review(&office, &proposal) {
            drop(office);
            terminal::confirm("Sign it?")?;
            office = self.open_to_sign()?.0;
            proposal = office.propose(&by, proposal.action)?;
        }
        let recorded = self.sign(&mut office, proposal)?;
        self.report(&office, &recorded, Vec::new())
    }

    pub fn review_and_sign(&self, office: &mut Office, proposal: Proposal) -> Result<Recorded> {
        if self.review(office, &proposal) {
            terminal::confirm("Sign it?")?;
        }
        self.sign(office, proposal)
    }

    /// Shows what the signer should know. The result is whether they must now be asked.
    fn review(&self, office: &Office, proposal: &Proposal) -> bool {
        let asks = self.asks() && is_final(&proposal.action);
        if asks {
            terminal::say(&format!(
                "This will be signed, and cannot be undone:\n  {}",
                text::plain(proposal.summary())
            ));
            office
                .state
                .particulars(&proposal.action)
                .iter()
                .for_each(|line| terminal::say(&format!("    {}", text::plain(line))));
        }
        // Last, so that a long review does not scroll them away.
        proposal.warnings().iter().for_each(|warning| terminal::warn(warning));
        asks
    }

    /// Signs without asking.
    pub fn sign(&self, office: &mut Office, proposal: Proposal) -> Result<Recorded> {
        let keys = self.keys()?;
        let summary = proposal.summary().to_owned();
        if self.global.sign_only.is_none() {
            let event = office.append(proposal, &keys_of(keys))?;
            return Ok(Recorded { event: Some(event), summary, next: office.state.next().command });
        }
        let (file, folder, lacking) = office.write_signed(proposal, keys)?;
        folder.iter().for_each(|folder| {
            terminal::warn(&format!("Hand in the folder {} with it.", folder.display()))
        });
        Ok(Recorded { event: None, summary, next: hand_in(&file, lacking) })
    }

    /// Prints what was signed, any `more`, and what comes next.
    pub fn report(&self, office: &Office, recorded: &Recorded, more: Vec<String>) -> Result<()> {
        if self.global.json {
            return self.json(recorded);
        }
        let done = match recorded.event {
            Some(event) => format!("Event {event}: {}", recorded.summary),
            None => format!("Signed, but not yet in the log: {}", recorded.summary),
        };
        terminal::lines([done].into_iter().chain(more))?;
        match recorded.event {
            Some(_) => {
                self.next_step(office).iter().for_each(|line| terminal::say(&text::plain(line)))
            }
            None if recorded.next.starts_with("soba submit") => {
                terminal::say(&format!(
                    "Next: hand the file to the office that keeps the log, which runs: {}",
                    recorded.next
                ));
            }
            None => terminal::say(&format!("Next: {}", recorded.next)),
        }
        Ok(())
    }

    /// The next step as this user would type it.
    pub fn next_step(&self, office: &Office) -> Vec<String> {
        let next = office.state.next();
        let backup = office.needs_backup().then(|| {
            format!(
                "The salt secret is in no backup. Make one now: {}",
                self.as_typed(office, "soba backup FILE")
            )
        });
        [format!("Next: {}", self.as_typed(office, &next.command)), format!("  {}", next.why)]
            .into_iter()
            .chain(backup)
            .collect()
    }

    /// Adds the options that the environment does not already give.
    fn as_typed(&self, office: &Office, command: &str) -> String {
        let option = |flag: &str, variable: &str, given: Option<&PathBuf>| {
            let needed = given.filter(|&path| {
                std::env::var_os(variable).is_none_or(|value| path != Path::new(&value))
            });
            needed
                .map(|path| format!(" {flag} {}", shell_word(&path.to_string_lossy())))
                .unwrap_or_default()
        };
        let rest = command.strip_prefix("soba").unwrap_or(command);
        let signs = !rest.starts_with(" export") && !rest.starts_with(" backup");
        let key = match rest {
            _ if !signs => "",
            _ if rest.starts_with(" read") || rest.starts_with(" hand-count enter") => {
                " --key BOARD_KEY"
            }
            _ if std::env::var_os("SOBA_KEY").is_some() => "",
            _ => " --key OFFICIAL_KEY",
        };
        let file = if signs && office.is_copy() { " --sign-only FILE" } else { "" };
        let audit = option("--audit", "SOBA_AUDIT", self.global.audit.as_ref());
        format!(
            "soba{audit}{}{key}{file}{rest}",
            option("--office", "SOBA_OFFICE", self.global.office.as_ref())
        )
    }

    pub fn json(&self, value: &impl Serialize) -> Result<()> {
        terminal::raw(text::json(value).as_bytes())
    }

    /// Prints a result as JSON or in words, as asked.
    pub fn show(&self, value: &impl Serialize, words: impl FnOnce() -> Vec<String>) -> Result<()> {
        if self.global.json { self.json(value) } else { terminal::lines(words()) }
    }

    /// Reports a file that was written.
    pub fn wrote(&self, path: &Path, words: String) -> Result<()> {
        self.show(&serde_json::json!({ "path": path.to_string_lossy(), "summary": words }), || {
            vec![words.clone()]
        })
    }
}

/// What to do with a signed file.
pub fn hand_in(file: &Path, lacking: usize) -> String {
    let file = shell_word(&file.to_string_lossy());
    if lacking > 0 {
        terminal::warn(&format!(
            "It needs {} from the board's other members.",
            plural(lacking, "more signature")
        ));
    }
    format!("soba {} {file}", if lacking > 0 { "sign" } else { "submit" })
}
