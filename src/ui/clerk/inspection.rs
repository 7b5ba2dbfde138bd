//! How the files were read, and where they disagree.

use std::fmt;

use maud::{Markup, html};

use crate::office::{InspectedContest, Inspection, Renaming};
use crate::text::{plural, thousands};
use crate::ui::frame::{Form, said, shown, table};
use crate::ui::signing::digest_of;

/// Named after the pair itself, so that an answer can never be taken for another pair's.
fn field_of(pair: &Renaming) -> String {
    format!("same-{}", &digest_of(pair)[..16])
}

/// The mapping that the form's answers make, if it has any.
pub fn answers(found: &Inspection, form: &Form) -> Option<String> {
    found.mapping_with(|pair| form.filled(&field_of(pair)).map(|answer| answer == "yes"))
}

/// What the clerk must see before going on. `own_names` puts the files' names into a message.
pub fn findings(found: &Inspection, form: &Form, own_names: &dyn Fn(&str) -> String) -> Markup {
    let overview = fmt::from_fn(|f| found.overview(f)).to_string();
    html! {
        @if found.problems.is_empty() && found.has_votes() {
            p.notice.good { "Nothing stands in the way of publishing these files. Check the contests below first." }
        } @else {
            p.notice.bad { strong { "These files cannot be published as they are." }
                @if !found.has_votes() { " They hold no votes." }
            }
        }
        @for problem in &found.problems { p.notice.bad { (said(&own_names(problem))) } }
        ul.details.panel { @for line in overview.lines().filter(|line| !line.is_empty()) {
            li.inner[line.starts_with(' ')] { (said(line.trim_start())) }
        } }
        @for warning in &found.warnings { p.notice.warn { (said(&own_names(warning))) } }
        @if !found.suggestions.is_empty() {
            h2 { "Names that differ" }
            p { "Your answers are published. Boards will pick from the names in the results." }
        }
        @for pair in &found.suggestions {
            @let within = pair.contest.as_ref().map(|it| format!(", in {it}")).unwrap_or_default();
            @let question = format!("Is \"{}\" in the CVRs the same as \"{}\"{within}?", pair.cvr, pair.reported);
            (form.field(&field_of(pair), &question).radios([("yes", "Yes, they are one"), ("no", "No, they are two")]))
        }
    }
}

fn contest(contest: &InspectedContest) -> Markup {
    let row = |(name, votes, other): (&str, u64, Option<u64>)| {
        let reported = match other {
            Some(other) => html! { strong.mark.bad { (thousands(other)) } },
            None if contest.reported.as_ref().is_some_and(|it| it.contains_key(name)) => {
                html! { "the same" }
            }
            None => html! { "–" },
        };
        vec![shown(name), shown(thousands(votes)), reported]
    };
    html! {
        h3 { (shown(&contest.name)) }
        p { (plural(contest.cards, "card")) "; " (shown(&contest.summary)) }
        (table(&["Choice", "In the files#", "Reported#"], contest.totals().into_iter().map(row)))
    }
}

/// Each contest, and what each thing in the files was taken to be.
pub fn details(found: &Inspection, own_names: &dyn Fn(&str) -> String) -> Markup {
    let held = found.contests.iter().filter(|contest| contest.cards > 0);
    let (routine, mut others): (Vec<_>, Vec<_>) = held.partition(|contest| contest.is_routine());
    others.sort_by_key(|contest| contest.agrees != Some(false));
    html! {
        @if found.has_votes() {
            h2 { "Contests" }
            p { "Check each rule against your law. A majority, a threshold or a withdrawal must be stated in the results." }
        }
        @for each in others { (contest(each)) }
        @if !routine.is_empty() { details {
            summary { (plural(routine.len(), "unopposed contest")) }
            @for each in routine { (contest(each)) }
        } }
        @for account in &found.read_as { details {
            summary { (account.heading()) }
            dl { @for (label, items) in account.groups() { dt { (label) } dd { (shown(own_names(&items.join(", ")))) } } }
        } }
    }
}
