//! Who is enrolled, and enrolling and revoking them.

use maud::{Markup, html};

use crate::error::Result;
use crate::office::keys::keys_of;
use crate::office::overview::Party;
use crate::office::roster::Roster;
use crate::office::{Enrolment, Office, Proposal};
use crate::ui::chosen::{self, Slot};
use crate::ui::frame::{Beside as _, Checked, Form, Page, Refusal, Reply};
use crate::ui::frame::{button_link, buttons, link, shown, table};
use crate::ui::session::Session;
use crate::ui::signing::{self, Step};
use crate::{PublicKey, Role};

/// A larger board is enrolled from a roster.
const MEMBERS_ON_THE_FORM: usize = 3;
const KEY_FIELDS: [&str; MEMBERS_ON_THE_FORM] = ["key-0", "key-1", "key-2"];
const ROSTER: Slot = Slot { step: "roster", name: "roster" };

pub fn page(session: &mut Session, _: &Form) -> Result<Reply> {
    let office = session.open()?;
    let row = |party: &Party| {
        let keys = html! { @for member in &party.members { div {
            @if member.name != party.name { (shown(&member.name)) " " }
            @if let Some(affiliation) = &member.affiliation { "(" (shown(affiliation)) ") " }
            code { (member.key.fingerprint()) }
            @if office.is_revoked(&member.key) { strong { " revoked" } }
        } } };
        let place = party.jurisdiction.as_ref().map(|it| format!(" for {it}")).unwrap_or_default();
        vec![shown(&party.name), shown(format!("{}{place}", party.role)), keys]
    };
    let body = html! {
        (table(&["Name", "Role", "Key's fingerprint"], office.parties().iter().map(row)))
        @if session.role() == Some(Role::Official) {
            p {
                "Enroll everyone before the dice are rolled. In a state, enroll each county's \
                 official, who then enrolls that county's boards."
            }
            p.buttons {
                (button_link("enroll", "Enroll someone"))
                a.button.second href="roster" { "Enroll from a roster" }
                a.button.second href="revoke" { "Revoke a lost key" }
            }
        }
    };
    Ok(Page::text("People", body).into())
}

/// The keys that the form holds so far, by their fields.
fn member_keys(form: &Form) -> Vec<(&'static str, &str)> {
    KEY_FIELDS.into_iter().filter(|it| form.has(it)).map(|it| (it, form.text(it))).collect()
}

fn next_member(form: &Form) -> Option<usize> {
    KEY_FIELDS.iter().position(|it| !form.has(it))
}

/// The form to enroll a board, with a key that has just been made as its next member's.
pub fn with_member(form: &Form, file: &str, key: &PublicKey) -> String {
    let at = next_member(form).unwrap_or_default();
    let key = key.to_openssh();
    let mut query = member_keys(form);
    query.extend([("role", "board"), (KEY_FIELDS[at], &key)]);
    query.extend((at == 0).then_some(("name", file)));
    link("enroll", &query)
}

fn member_fields(form: &Form, at: usize) -> Markup {
    let key = KEY_FIELDS[at];
    let whose = ["", "Second member's ", "Third member's "][at];
    let labels = ["public key", ".pub file"].map(|part| match at {
        0 => format!("Their {part}"),
        _ => format!("{whose}{part}"),
    });
    html! {
        @if !form.has(key) { (form.field(&format!("file-{at}"), &labels[1]).around(|id, _, _| html! {
            div.picker { input id=(id) type="file" data-into=(key); }
        })) }
        (form.field(key, &labels[0]).hint("This is the text of the .pub file.").text())
        @if at > 0 { (name_fields(form, at)) }
    }
}

fn name_fields(form: &Form, at: usize) -> Markup {
    let whose = ["First", "Second", "Third"][at];
    html! {
        div.figures {
            (form.field(&format!("name-{at}"), &format!("{whose} member's own name")).text())
            (form.field(&format!("affiliation-{at}"), &format!("{whose} member's party, if your law asks")).text())
        }
    }
}

pub fn enroll_page(session: &mut Session, form: &Form) -> Result<Reply> {
    let roles = [
        ("board", "A board, which reads cards and counts by hand"),
        ("official", "An official, who takes the same steps as you"),
        ("observer", "An observer, who can object, and add words of their own to the dice"),
    ];
    let roles = roles.into_iter().take(if session.is_central() { 3 } else { 1 });
    let body = html! {
        @if !form.has("key-0") { p {
            "They make a key with their own copy of soba, and send you its .pub file. If they will \
             work at this computer, " a href="new-key?then=enroll" { "make their key here" } "."
        } }
        @if form.has("key-0") && let Some(at) = next_member(form) { p {
            "If each member of the board is to have a key, first "
            a href=(link("new-key", &[&[("then", "enroll")], &member_keys(form)[..]].concat())) {
                "make the " (["first", "second", "third"][at]) " member's key here"
            } "."
        } }
        (form.field("role", "Role").radios(roles))
        (form.field("name", "The name under which they sign").hint("Such as Board 1.").text())
        (member_fields(form, 0))
        details open[form.has("key-1")] {
            summary { "Each member of the board has a key" }
            p { "The key above is then the first member's." }
            (name_fields(form, 0))
            @for at in 1..MEMBERS_ON_THE_FORM { (member_fields(form, at)) }
            (form.field("quorum", "How many members must sign").hint("Leave it empty for all.").number())
        }
        @if session.is_central() {
            (form.option("jurisdiction").hint("Only in a state's audit: the county for which they act.").text())
        }
        (buttons("Review", &[]))
    };
    Ok(Page::form("Enroll someone", body).into())
}

pub fn enroll(Step { office, by, form, .. }: Step) -> Checked<Proposal> {
    let role = match &*form.required("role")? {
        "official" => Role::Official,
        "observer" => Role::Observer,
        _ => Role::Board,
    };
    let name = form.required("name")?;
    let given: Vec<_> =
        (0..MEMBERS_ON_THE_FORM).filter(|&at| at == 0 || form.has(KEY_FIELDS[at])).collect();
    let has_affiliations = given.iter().any(|at| form.has(&format!("affiliation-{at}")));
    let (mut members, mut affiliations) = (Vec::new(), Vec::new());
    for at in &given {
        let key = KEY_FIELDS[*at];
        let [own_name, affiliation] = ["name", "affiliation"].map(|part| format!("{part}-{at}"));
        let public = PublicKey::from_openssh(&form.required(key)?).beside(key)?;
        if let Ok(party) = office.party(&public) {
            return Err(Refusal::at(
                key,
                format!("That key is enrolled already, for {}.", party.name),
            ));
        }
        let is_alone = given.len() == 1 && !form.has(&own_name);
        members.push((if is_alone { name.clone() } else { form.required(&own_name)? }, public));
        affiliations.extend(has_affiliations.then(|| form.required(&affiliation)).transpose()?);
    }
    let (quorum, jurisdiction) = (form.number("quorum")?, form.filled("jurisdiction"));
    office
        .enroll(by, &Enrolment { name, role, members, affiliations, quorum, jurisdiction })
        .beside("name")
}

pub fn roster_page(session: &mut Session, form: &Form) -> Result<Reply> {
    let body = html! {
        p {
            "A roster is a spreadsheet with a row for each key. It needs the columns name, role and \
             key, and may have jurisdiction, member, affiliation and quorum. Under key, paste the \
             text of the .pub file. In a state, list every county, even one with no cards."
        }
        (ROSTER.picker(session, form.field("roster", "The roster"), false))
        (buttons("Review", &[]))
    };
    Ok(Page::form("Enroll from a roster", body).into())
}

pub fn enroll_roster(session: &mut Session, form: &Form) -> Checked<Reply> {
    let file = ROSTER.file(session).ok_or_else(|| Refusal::at("roster", "Choose a file."))?;
    let (mut office, by) = signing::open_to_sign(session)?;
    let keys = keys_of(&session.keys);
    let signed = Roster::read(&file).and_then(|it| Ok((office.sign_roster(&by, &it, &keys)?, it)));
    let (signed, roster) = signed.map_err(|error| {
        Refusal::at(
            "roster",
            chosen::by_own_names(session, "roster", &["roster"], &error.to_string()),
        )
    })?;
    let review = signed.review(&roster);
    if let Some(page) = signing::review_page(session, form, &review) {
        return Ok(page.into());
    }
    let appended = office.append_series(signed.events, &keys);
    signing::record(session, &mut office, &review.summary, appended)?;
    chosen::forget(session, "roster");
    Ok(Reply::home())
}

fn sound_keys(office: &Office) -> Vec<(String, String)> {
    let members =
        office.parties().iter().flat_map(|party| party.members.iter().map(move |it| (party, it)));
    let sound = members.filter(|(_, member)| !office.is_revoked(&member.key));
    sound
        .map(|(party, member)| (member.key.fingerprint(), holder_name(party, &member.key)))
        .collect()
}

/// The party's name, after the member's if the key's holder has one of their own.
pub fn holder_name(party: &Party, key: &PublicKey) -> String {
    match party.members.iter().find(|it| it.key == *key && it.name != party.name) {
        Some(member) => format!("{} of {}", member.name, party.name),
        None => party.name.clone(),
    }
}

pub fn revoke_page(session: &mut Session, form: &Form) -> Result<Reply> {
    let body = html! {
        p { "The key can then sign nothing more. What it signed before stands." }
        (form.field("whose", "Whose key").radios(sound_keys(&session.open()?)))
        (form.field("reason", "Why").text())
        (buttons("Review", &[]))
    };
    Ok(Page::form("Revoke a key", body).into())
}

pub fn revoke(Step { office, by, form, .. }: Step) -> Checked<Proposal> {
    let key = office.key_called(&form.required("whose")?).beside("whose")?;
    office.revoke(by, key, &form.required("reason")?).beside("whose")
}
