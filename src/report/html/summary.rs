//! The summary: at most two pages, for a canvass board or a newspaper. Each list is cut to what
//! those pages hold, and says so.

use std::collections::{BTreeMap, BTreeSet};

use maud::{Markup, html};

use super::contest::{ContestSection, finding, gather};
use super::{bullets, code, prose, verdict};
use crate::audit::{Standing, State};
use crate::log::action::Role;
use crate::replay::Replay;
use crate::report::page::page;
use crate::report::sentences;
use crate::text::{listed, plain, plural};
use crate::words::{self, Status, Step};

const STYLE: &str = concat!(include_str!("report.css"), include_str!("summary.css"));
const MOST_WARNINGS: usize = 2;
const MOST_CORRECTIONS: usize = 2;
const MOST_CONTESTS: usize = 10;
const MOST_DIFFERENCES: usize = 2;
const MOST_MEMBERS: usize = 18;
/// The most letters of a short name, of a long one, and of a passage.
const SHORT: usize = 32;
const LONG: usize = 80;
const PASSAGE: usize = 400;

/// What `soba-replay --summary` writes.
pub fn summary(replay: &Replay) -> String {
    let Some((status, state)) = replay.status.as_ref().zip(replay.state.as_ref()) else {
        return page("Audit summary: the check failed", STYLE, verdict::failure(replay));
    };
    let contests = gather(status, state);
    let body = html! {
        p.kicker { "Summary of a risk-limiting election audit" }
        h1 { (prose(clipped(&status.title, LONG))) }
        @if let Some(warning) = sentences::as_of(replay) { p.as-of { (warning) } }
        section #verdict .verdict .(verdict::tone(replay, status)) { (news(replay, status)) }
        section #summary { h2 { "Who won" } (winners(&contests)) }
        section #done { h2 { "What was done" } (bullets(what_was_done(replay, status, state, &contests))) }
        section #limits { h2 { "What this does not show" } (bullets(not_shown(replay, status))) }
        section #members { h2 { "Signatures of those who did it" } (members(state, &replay.history)) }
        p.note {
            "Anyone can check this with the audit's export and the free page soba-replay.html, which \
             also gives the full report. Made by " (sentences::PROGRAM) " from a record of "
            (plural(status.events, "signed step")) ", whose code is " (code(&status.code)) "."
        }
    };
    page(&format!("Audit summary: {}", status.title), STYLE, body)
}

/// The middle goes, since names that begin alike differ at their ends.
fn clipped(text: &str, most: usize) -> String {
    let letters: Vec<_> = plain(text).chars().collect();
    if letters.len() <= most {
        return letters.iter().collect();
    }
    let (start, end) = (&letters[..most / 2], &letters[letters.len() - most / 2..]);
    start.iter().chain(&['…']).chain(end).collect()
}

fn news(replay: &Replay, status: &Status) -> Markup {
    let all = words::warnings(status);
    let mut warnings: Vec<_> =
        all.iter().take(MOST_WARNINGS).map(|it| clipped(it, PASSAGE)).collect();
    if let more @ 1.. = all.len().saturating_sub(MOST_WARNINGS) {
        warnings.push(format!(
            "The report has {}. Read it before you rely on this.",
            plural(more, "more warning")
        ));
    }
    let findings = words::findings(status, MOST_CORRECTIONS);
    let findings: Vec<_> = findings.iter().map(|it| clipped(it, PASSAGE)).collect();
    verdict::news(replay, status, &warnings, &findings.join(" "))
}

fn winners(contests: &[ContestSection]) -> Markup {
    let mut audited: Vec<_> = contests.iter().filter(|it| it.is_audited()).collect();
    // Whatever is news comes first, so that it is never what is cut.
    audited.sort_by_key(|it| (!it.status.corrected, it.status.status == Standing::Confirmed));
    let mut rest = BTreeMap::<_, usize>::new();
    audited
        .iter()
        .skip(MOST_CONTESTS)
        .for_each(|it| *rest.entry(finding(it.status).0).or_default() += 1);
    let rest =
        listed(rest.iter().map(|(finding, count)| format!("{count} {}", finding.to_lowercase())));
    html! {
        @if audited.is_empty() { p { "No contest has been audited." } } @else { table {
            thead { tr { @for heading in ["Contest", "Outcome", "The audit's finding"] { th scope="col" { (heading) } } } }
            tbody { @for entry in audited.iter().take(MOST_CONTESTS) { tr {
                @let (outcome, note) = entry.outcome();
                @let (finding, class) = finding(entry.status);
                td { (prose(clipped(&entry.status.name, LONG))) div.note { (prose(clipped(entry.status.rule.as_deref().unwrap_or_default(), LONG))) } }
                td { (prose(clipped(&outcome, LONG))) @if !note.is_empty() { div.note { (prose(clipped(&note, LONG))) } } }
                td class=(class) { (finding) }
            } } }
        } }
        @if !rest.is_empty() { p { "The report lists the other audited contests: " (rest) "." } }
    }
}

fn what_was_done(
    replay: &Replay,
    status: &Status,
    state: &State,
    contests: &[ContestSection],
) -> Vec<String> {
    let day =
        |step: Option<&Step>| step.and_then(|it| it.time.get(..10)).unwrap_or_default().to_owned();
    let (first, last) = (day(replay.history.first()), day(replay.history.last()));
    let when =
        if first == last { format!("on {first}") } else { format!("from {first} to {last}") };
    let places = match status.scope.jurisdictions.len() {
        0 => String::new(),
        places => format!(" in {}", plural(places, "jurisdiction")),
    };
    let mut done = vec![format!(
        "The audit ran {when}. The office published the machines' votes for {}{places}, in a form \
         that hides which card each is on. A card is one sheet of a paper ballot.",
        plural(status.ballots, "card")
    )];
    if let Some((sampling, (_, dice))) =
        state.sampling.as_ref().and_then(|it| Some((it, it.dice.as_ref()?)))
    {
        done.push(format!(
            "It then recorded the dice {}, which decided the sample. Boards of people read the paper in {}.",
            clipped(dice, LONG),
            plural(sampling.rounds, "round")
        ));
    }
    let found: Vec<_> =
        contests.iter().flat_map(|it| &it.discrepancies).map(|(_, it)| it).collect();
    done.extend(found.iter().take(MOST_DIFFERENCES).map(|it| {
        let [id, contest, published, paper] =
            [&it.ballot_id, &it.contest, &it.ccvr, &it.paper.join(", then ")]
                .map(|it| clipped(it, LONG));
        format!(
            "{} {id} differed in {contest}. Published: {published}. On the paper: {paper}.",
            if it.batch { "Batch" } else { "Card" }
        )
    }));
    let notes = replay.history.iter().filter(|step| step.note).count();
    let counted = [(notes, "public note"), (status.remarks.len(), "recorded exception")];
    let counted =
        counted.iter().filter(|(count, _)| *count > 0).map(|&(count, what)| plural(count, what));
    let further = (found.len() > MOST_DIFFERENCES).then(|| "the other differences".to_owned());
    let more = listed(further.into_iter().chain(counted));
    done.extend(
        (!more.is_empty())
            .then(|| format!("The full report has {more}, which a reader should weigh.")),
    );
    done
}

fn not_shown(replay: &Replay, status: &Status) -> Vec<String> {
    let left_out = || status.contests.iter().filter(|it| it.status == Standing::NotAudited);
    let mut limits = vec![
        "It does not show that the paper was complete and was kept safe, or that the boards read it \
         truly. Those rest on the office's signed word, and on the people who watched."
            .into(),
        "It tests who won. It does not test the exact totals, who was entitled to vote, or whether \
         each contest was decided by the rule that the law sets."
            .into(),
    ];
    limits.extend(taken_on_trust(status));
    if let count @ 1.. = left_out().count() {
        let unopposed = match left_out().filter(|it| it.unopposed).count() {
            0 => String::new(),
            all if all == count => ", which had no opposition".into(),
            some => format!(", of which {some} had no opposition"),
        };
        limits.push(format!("It says nothing of {}{unopposed}.", plural(count, "other contest")));
    }
    if !replay.not_established.is_empty() {
        limits.push(match replay.established.is_empty() {
            true => "No evidence from outside the record was used. So this does not show who made the record, or that its dice were rolled in public.".into(),
            false => "Some evidence from outside the record was used. The report says what that shows, and what it leaves open.".into(),
        });
    }
    limits
}

/// The report's scope, in fewer words.
fn taken_on_trust(status: &Status) -> Option<String> {
    let any_audited = |test: fn(&words::ContestStatus) -> bool| {
        status.contests.iter().any(|it| it.status != Standing::NotAudited && test(it))
    };
    let scope = &status.scope;
    let is = |method| scope.method.as_deref() == Some(method);
    let trusted = [
        (true, "how many cards there are"),
        (is("per-contest") && any_audited(|it| !it.whole), "how many hold each contest"),
        (is("batch") && any_audited(|it| !it.whole), "which batches hold each contest"),
        (
            is("per-contest") && any_audited(|it| it.pools > 0),
            "whether cards with no record of their own were pulled unseen",
        ),
        (!scope.jurisdictions.is_empty(), "whether every jurisdiction took part"),
    ];
    let trusted = listed(trusted.iter().filter(|(applies, _)| *applies).map(|(_, what)| what));
    scope.method.is_some().then(|| format!("It takes the office's word on {trusted}."))
}

/// Each board's members, with those who signed off by name, and their affiliations.
fn board_members(state: &State, history: &[Step]) -> Vec<[String; 3]> {
    let mut signers = BTreeMap::<&str, BTreeSet<&String>>::new();
    for step in history {
        signers.entry(&step.author).or_default().extend(&step.signers);
    }
    let mut rows = Vec::new();
    for board in state.parties.all().iter().filter(|party| party.role == Role::Board) {
        let Some(signers) = signers.get(&*board.name) else { continue };
        let enrolled = board.members.iter().map(|it| (&it.name, it.affiliation.clone()));
        let by_name =
            signers.iter().filter(|&&name| board.members.iter().all(|it| it.name != *name));
        let mut people: Vec<_> = enrolled.chain(by_name.map(|&name| (name, None))).collect();
        // A key that the members share has the board's own name.
        if people.len() > 1 {
            people.retain(|(name, _)| **name != board.name);
        }
        rows.extend(people.into_iter().map(|(name, affiliation)| {
            [name.clone(), board.name.clone(), affiliation.unwrap_or_default()]
        }));
    }
    rows
}

fn members(state: &State, history: &[Step]) -> Markup {
    let members = board_members(state, history);
    let official = [state.init.official.name.clone(), "Began the audit".into(), String::new()];
    let canvass = ["Accepted by".into(), "Name and office:".into(), String::new()];
    let signers =
        [&official].into_iter().chain(members.iter().take(MOST_MEMBERS)).chain([&canvass]);
    html! {
        ul.signatures {
            @for [name, part, affiliation] in signers { li {
                strong { (prose(clipped(name, SHORT))) }
                div.note {
                    (prose(clipped(part, SHORT)))
                    @if !affiliation.is_empty() { ", " (prose(clipped(affiliation, SHORT))) }
                }
            } }
        }
        @if let more @ 1.. = members.len().saturating_sub(MOST_MEMBERS) {
            p { "The report names the boards' " (plural(more, "other member")) "." }
        }
    }
}
