//! From a form to a signature. Nothing is kept between the review and the signing: the step is
//! worked out again, and is signed only if it is still what the signer saw.

use maud::{Markup, html};
use sha2::{Digest as _, Sha256};

use super::chosen;
use super::frame::{Checked, Form, Page, Refusal, Reply, buttons, said, shown};
use super::session::Session;
use crate::error::{ErrorKind, Result};
use crate::office::keys::{holders_of, keys_of};
use crate::office::{Office, Proposal, Review};
use crate::progress::{WORKING, while_doing};
use crate::text::name_key;
use crate::{PublicKey, Role};

/// What a step's form is made into a proposal with.
pub struct Step<'a> {
    pub session: &'a Session,
    pub office: &'a Office,
    pub by: &'a PublicKey,
    pub form: &'a Form,
}

pub type Propose = fn(Step) -> Checked<Proposal>;

/// The field that holds the digest of what the signer was shown.
pub const SEEN: &str = "seen";
/// How many members can sign off with one key.
const SHARING_A_KEY: usize = 3;

pub fn digest_of(shown: &impl std::fmt::Debug) -> String {
    hex::encode(Sha256::digest(format!("{shown:?}")))
}

/// Answers a form from before the last signature, which a double click, the back button or a
/// second tab can send. One that has not yet been reviewed `is_kept`.
pub fn turn_away(session: &mut Session, form: &Form, is_kept: bool) -> Checked<Reply> {
    if is_kept && !form.has(SEEN) {
        return Err(Refusal::new(
            "You have signed something since this page was opened. If this is a new step, and not \
             the same one again, send it once more.",
        ));
    }
    // After a double click, the first click's own notice is still to be shown.
    if session.notices.is_empty() {
        session.note("That page was out of date, so nothing more was done.".into());
    }
    Ok(Reply::home())
}

pub fn open_to_sign(session: &mut Session) -> Result<(Office, PublicKey)> {
    let office = session.open()?;
    office.check_appendable()?;
    if session.role() == Some(Role::Board) {
        office.check_board(&holders_of(&session.keys))?;
    }
    Ok((office, session.signer()?))
}

pub fn review_or_sign(
    session: &mut Session,
    route: &str,
    form: &Form,
    propose: Propose,
) -> Checked<Reply> {
    let (mut office, by) = open_to_sign(session)?;
    let step = Step { session, office: &office, by: &by, form };
    let proposal = while_doing(WORKING, || propose(step))?;
    let review = office.review(&proposal);
    if let Some(page) = review_page(session, form, &review) {
        return Ok(page.into());
    }
    sign(session, &mut office, proposal, form)?;
    chosen::forget(session, route);
    Ok(Reply::home())
}

/// The page that asks for a signature. Nothing if this form is its answer, and is complete.
pub fn review_page(session: &Session, form: &Form, review: &Review) -> Option<Page> {
    let Review { summary, details, warnings, .. } = review;
    let seen = digest_of(review);
    match (form.filled(SEEN), names_signing_off(session, form)) {
        (Some(agreed), Ok(_)) if agreed == seen => return None,
        (Some(agreed), Err(refusal)) if agreed == seen => form.refuse(refusal),
        (Some(_), _) => form.refuse(Refusal::new(
            "The audit has moved on since you looked, and this step has changed with it. Check it \
             again.",
        )),
        (None, _) => {}
    }
    let body = html! {
        p.lead { "The record will say, for good:" }
        blockquote { (shown(summary)) }
        @if !details.is_empty() {
            ul.details { @for line in details {
                li.inner[line.starts_with(' ')] { (said(line.trim_start())) }
            } }
        }
        @for warning in warnings { p.notice.warn { (said(warning)) } }
        (form.carried(|name| name != SEEN && !name.starts_with("member-")))
        input type="hidden" name=(SEEN) value=(seen);
        (sign_off_fields(session, form))
        (buttons("Sign", &[("edit", "Go back and change it")]))
    };
    Some(Page::form("Check, and sign", body))
}

/// Those of a board's members who sign with keys of their own. Nothing if they share one.
fn own_names(session: &Session) -> Option<Vec<&str>> {
    let board = session.party.as_ref().filter(|board| board.members.len() > 1)?;
    let is_here = |key: &PublicKey| session.keys.iter().any(|file| file.key.public() == *key);
    Some(board.members.iter().filter(|it| is_here(&it.key)).map(|it| &*it.name).collect())
}

/// Where a board's members type their names. Nobody else is asked.
pub fn sign_off_fields(session: &Session, form: &Form) -> Markup {
    let labels: Vec<String> = match own_names(session) {
        _ if session.role() != Some(Role::Board) => return html! {},
        Some(names) => names.iter().map(|name| format!("{name}: type your name")).collect(),
        None => ["First member's name", "Second member's name", "Third member's name, if any"]
            .map(String::from)
            .into(),
    };
    html! {
        h2 { "Sign off" }
        p { "Each member types their own name, to say that this is what they saw. The names are public." }
        @for (at, label) in labels.iter().enumerate() { (form.field(&format!("member-{at}"), label).text()) }
    }
}

/// The names to put on record. A member's own key names them already.
pub fn names_signing_off(session: &Session, form: &Form) -> Checked<Vec<String>> {
    let field = |at: usize| format!("member-{at}");
    if session.role() != Some(Role::Board) {
        return Ok(Vec::new());
    }
    let Some(names) = own_names(session) else {
        form.required(&field(0))?;
        return Ok((0..SHARING_A_KEY).filter_map(|at| form.filled(&field(at))).collect());
    };
    let is_untyped =
        |(at, name): &(usize, &str)| name_key(form.text(&field(*at))) != name_key(name);
    match names.into_iter().enumerate().find(is_untyped) {
        Some((at, name)) => Err(Refusal::at(&field(at), format!("Type \"{name}\" to sign."))),
        None => Ok(Vec::new()),
    }
}

pub fn sign(
    session: &mut Session,
    office: &mut Office,
    mut proposal: Proposal,
    form: &Form,
) -> Checked<()> {
    proposal.signed_off = names_signing_off(session, form)?;
    let (summary, keys) = (proposal.summary().to_owned(), keys_of(&session.keys));
    let appended = while_doing("Recording", || office.append(proposal, &keys));
    Ok(record(session, office, &summary, appended)?)
}

/// Takes note of an append. It is an error only if nothing was signed.
pub fn record(
    session: &mut Session,
    office: &mut Office,
    summary: &str,
    appended: Result<u32>,
) -> Result<()> {
    session.hear(office.take_notices());
    let error = match appended {
        Ok(event) => {
            session.done(format!("Signed, as event {event}: {summary}"));
            return Ok(());
        }
        Err(error) => error,
    };
    match error.kind() {
        ErrorKind::Unsent => session.done(format!(
            "Signed, but not yet sent: {summary}. Do not repeat it. It is kept on this computer, and \
             is sent as soon as the overview can reach the server."
        )),
        ErrorKind::Recorded { .. } | ErrorKind::MaybeRecorded => {
            session.turn += 1;
            session.note(error.to_string());
        }
        _ => return Err(error),
    }
    Ok(())
}
