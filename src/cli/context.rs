//! What every command shares: the audit, the keys, and the way from a proposal to the record.

use std::cell::{OnceCell, RefCell};
use std::collections::HashSet;
use std::path::{Path, PathBuf};

use serde::Serialize;
use zeroize::Zeroizing;

use super::args::Global;
use super::terminal;
use crate::advice::NextStep;
use crate::disk;
use crate::error::{Result, ensure};
use crate::office::keys::{Holder, KeyFile, first, keys_of, weakness};
use crate::office::{Office, Proposal, Review, is_url, load_key};
use crate::progress::{WORKING, while_doing};
use crate::text::{self, plural, shell_word};
use crate::{ErrorKind, PublicKey};

const DEFAULT_AUDIT: &str = "audit";

pub struct Context {
    pub global: Global,
    keys: OnceCell<Vec<KeyFile>>,
    said: RefCell<HashSet<String>>,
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
    /// Whether that command is for the office that keeps the log, and not for this user.
    #[serde(skip)]
    pub is_to_hand_in: bool,
}

impl Recorded {
    /// Of the events that have just been appended, up to `event`.
    pub fn appended(office: &Office, event: u32, summary: String) -> Self {
        let next = office.next_step().command();
        Self { event: Some(event), summary, next, is_to_hand_in: false }
    }

    /// Of an event in a file, which is `lacking` more signatures.
    pub fn in_file(file: &Path, lacking: usize, summary: String) -> Self {
        if lacking > 0 {
            let more = plural(lacking, "more signature");
            terminal::warn(&format!("It needs {more} from the board's other members."));
        }
        let command = if lacking > 0 { "sign" } else { "submit" };
        let next = format!("soba {command} {}", shell_word(&file.to_string_lossy()));
        Self { event: None, summary, next, is_to_hand_in: lacking == 0 }
    }
}

impl Context {
    pub fn new(global: Global) -> Self {
        Self { global, keys: OnceCell::new(), said: RefCell::default() }
    }

    pub fn audit_path(&self) -> &Path {
        self.global.audit.as_deref().unwrap_or(Path::new(DEFAULT_AUDIT))
    }

    pub fn is_by_url(&self) -> bool {
        is_url(self.audit_path())
    }

    /// For the commands that only a folder will do for. `done` is what they do, such as "served".
    pub fn audit_folder(&self, done: &str) -> Result<&Path> {
        ensure!(
            !self.is_by_url(),
            "an audit is {done} from a folder on this machine, so --audit cannot be a URL here."
        );
        Ok(self.audit_path())
    }

    /// Whether questions may be asked.
    pub fn asks(&self) -> bool {
        !self.global.yes && terminal::is_interactive()
    }

    pub fn given_passphrase(&self) -> Result<Option<Zeroizing<String>>> {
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
            } else if let Some(weakness) = weakness(&typed)
                && !terminal::yes_or_no(&format!("{weakness} Use it all the same?"))?
            {
                continue;
            } else if typed == terminal::ask_secret("The same again:")? {
                return Ok(typed);
            } else {
                terminal::say("The two differ. Try again.");
            }
        }
    }

    /// The keys given, as far as they can be known without a passphrase.
    pub fn holders(&self) -> Result<Vec<Holder>> {
        let holder = |path: &PathBuf| {
            let is_placeholder =
                ["OFFICIAL_KEY", "BOARD_KEY"].iter().any(|it| path == Path::new(it));
            ensure!(
                !is_placeholder || path.exists(),
                "in place of {}, type the name of your own key file",
                path.display()
            );
            Holder::of(path)
        };
        first(&self.global.key)?;
        self.global.key.iter().map(holder).collect()
    }

    /// Whether someone must still type a passphrase before anything can be signed.
    pub fn will_ask_passphrase(&self) -> Result<bool> {
        let is_locked = |path: &PathBuf| load_key(path, None).is_err();
        Ok(self.keys.get().is_none()
            && terminal::is_interactive()
            && self.given_passphrase()?.is_none()
            && self.global.key.iter().any(is_locked))
    }

    fn unlock(&self, Holder { path, .. }: &Holder) -> Result<KeyFile> {
        let mut tries =
            if self.given_passphrase()?.is_none() && terminal::is_interactive() { 3 } else { 1 };
        loop {
            tries -= 1;
            match KeyFile::load(path, &mut || self.passphrase(path)) {
                Err(error) if *error.kind() == ErrorKind::WrongPassphrase && tries > 0 => {
                    terminal::say(&error.to_string())
                }
                loaded => return loaded,
            }
        }
    }

    /// The keys given. Each is unlocked once, however often it is used.
    pub fn keys(&self) -> Result<&[KeyFile]> {
        if self.keys.get().is_none() {
            _ = self
                .keys
                .set(self.holders()?.iter().map(|it| self.unlock(it)).collect::<Result<_>>()?);
        }
        let keys = self.keys.get().map_or(&[][..], Vec::as_slice);
        first(keys).map(|_| keys)
    }

    /// The audit as it stands, or an export, to look at.
    pub fn open(&self) -> Result<Office> {
        let office = self.open_as_last_seen()?;
        office.check_current().map(|()| office)
    }

    /// The same or, if its server is away, the copy from the last visit.
    fn open_as_last_seen(&self) -> Result<Office> {
        let keys = self.keys.get().map(|keys| keys_of(keys)).unwrap_or_default();
        let mut office = Office::open_for(self.audit_path(), self.global.office.as_deref(), keys)?;
        office.take_notices().iter().for_each(|notice| terminal::warn(notice));
        Ok(office)
    }

    /// The audit, in which to propose something, and the signer. No passphrase is asked for, so that
    /// a refusal can come first.
    pub fn open_to_propose(&self) -> Result<(Office, PublicKey)> {
        if !self.will_ask_passphrase()? {
            self.keys()?;
        }
        let holders = self.holders()?;
        let by = first(&holders)?.key;
        let mut office = self.open_as_last_seen()?;
        let mut notices = Vec::from_iter(
            office
                .server_away()
                .map(|error| format!("{error} Going on with the log as you last saw it.")),
        );
        office.suppose_unsent(&by)?;
        match &self.global.sign_only {
            Some(file) => notices.extend(office.sign_only(file, &holders)?),
            None => office.check_appendable()?,
        }
        self.warn_once(&notices);
        Ok((office, by))
    }

    /// The same with the keys unlocked, once `check` has found nothing against the step.
    pub fn open_to_sign(
        &self,
        check: impl Fn(&Office, &PublicKey) -> Result<()>,
    ) -> Result<(Office, PublicKey)> {
        loop {
            let (office, by) = self.open_to_propose()?;
            check(&office, &by)?;
            if self.keys.get().is_some() {
                return Ok((office, by));
            }
            // Nobody waits for the lock while a passphrase is typed.
            drop(office);
            self.keys()?;
        }
    }

    /// One command may open the audit several times.
    pub fn warn_once(&self, warnings: &[String]) {
        let mut said = self.said.borrow_mut();
        warnings.iter().filter(|&it| said.insert(it.clone())).for_each(|it| terminal::warn(it));
    }

    /// Runs an operation, signs what it proposes, and reports that.
    pub fn step(&self, operation: impl Fn(&Office, &PublicKey) -> Result<Proposal>) -> Result<()> {
        let (office, recorded) = self.review_and_sign(operation)?;
        self.report(&office, &recorded, Vec::new())
    }

    /// Others can sign while a person reads and types. So the operation is run again afterwards, and
    /// the signer is asked again if it has come to mean something else.
    pub fn review_and_sign(
        &self,
        operation: impl Fn(&Office, &PublicKey) -> Result<Proposal>,
    ) -> Result<(Office, Recorded)> {
        let mut agreed = None;
        loop {
            let (mut office, by) = self.open_to_propose()?;
            let proposal = while_doing(WORKING, || operation(&office, &by))?;
            let asks = self.asks() && proposal.is_final();
            if !asks {
                self.warn_once(proposal.warnings());
            }
            let review =
                asks.then(|| office.review(&proposal)).filter(|it| Some(it) != agreed.as_ref());
            if review.is_some() && agreed.is_some() {
                terminal::warn(
                    "The audit has moved on, and this step with it. Nothing is signed yet.",
                );
            }
            if (review.is_some() || self.keys.get().is_none()) && !proposal.has_files() {
                drop(office);
                review.iter().try_for_each(confirm)?;
                self.keys()?;
                agreed = review.or(agreed);
                continue;
            }
            review.iter().try_for_each(confirm)?;
            office.work_with(keys_of(self.keys()?));
            return self.sign(&mut office, proposal).map(|recorded| (office, recorded));
        }
    }

    /// Signs without asking.
    pub fn sign(&self, office: &mut Office, proposal: Proposal) -> Result<Recorded> {
        let keys = self.keys()?;
        let summary = proposal.summary().to_owned();
        if self.global.sign_only.is_none() {
            return self.record(office, summary, |office| office.append(proposal, &keys_of(keys)));
        }
        let (file, folder, lacking) =
            while_doing("Signing", || office.write_signed(proposal, keys))?;
        folder.iter().for_each(|folder| {
            terminal::warn(&format!("Hand in the folder {} with it.", folder.display()))
        });
        Ok(Recorded::in_file(&file, lacking, summary))
    }

    /// Runs an append, whose result is the index of its last event.
    pub fn record(
        &self,
        office: &mut Office,
        summary: String,
        append: impl FnOnce(&mut Office) -> Result<u32>,
    ) -> Result<Recorded> {
        let appended = while_doing("Recording", || append(office));
        office.take_notices().iter().for_each(|notice| terminal::warn(notice));
        Ok(Recorded::appended(office, appended?, summary))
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
            None if recorded.is_to_hand_in => {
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
        let step = office.next_step();
        let soba = self.program_and_folders();
        let mut lines = vec![
            format!("Next: {soba}{} {}", signing_options(office, &step), step.arguments()),
            format!("  {}", step.guidance()),
        ];
        if office.needs_backup() {
            lines
                .push(format!("The salt secret is in no backup. Make one now: {soba} backup FILE"));
        }
        lines
    }

    /// `soba`, with the folders that the environment does not already give.
    fn program_and_folders(&self) -> String {
        let option = |flag: &str, variable: &str, given: Option<&PathBuf>| {
            let is_set = |path: &Path| std::env::var_os(variable).is_some_and(|set| path == set);
            match given {
                Some(path) if !is_set(path) => {
                    format!(" {flag} {}", shell_word(&path.to_string_lossy()))
                }
                _ => String::new(),
            }
        };
        let audit = option("--audit", "SOBA_AUDIT", self.global.audit.as_ref());
        let office = option("--office", "SOBA_OFFICE", self.global.office.as_ref());
        format!("soba{audit}{office}")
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

fn confirm(Review { summary, details, warnings, .. }: &Review) -> Result<()> {
    terminal::say(&format!(
        "This will be signed, and cannot be undone:\n  {}",
        text::plain(summary)
    ));
    details.iter().for_each(|line| terminal::say(&format!("    {}", text::plain(line))));
    // Last, so that a long review does not scroll them away.
    warnings.iter().for_each(|warning| terminal::warn(warning));
    terminal::confirm("Sign it?")
}

fn signing_options(office: &Office, step: &NextStep) -> String {
    if !step.is_signed() {
        return String::new();
    }
    let key = match std::env::var_os("SOBA_KEY") {
        _ if step.is_for_a_board() => " --key BOARD_KEY",
        Some(_) => "",
        None => " --key OFFICIAL_KEY",
    };
    format!("{key}{}", if office.is_copy() { " --sign-only FILE" } else { "" })
}
