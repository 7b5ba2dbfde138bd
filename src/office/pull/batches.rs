//! The list of batches to count, for a spreadsheet and as tally sheets to print.

use maud::{Markup, html};

use super::{BYTE_ORDER_MARK, board_label, figure};
use crate::office::Office;
use crate::office::batch_work::PullBatch;
use crate::office::board_work::{COUNT_BLIND, Question};
use crate::report::page::{page, shown};
use crate::text::{csv_line, plain, plural, thousands};

pub const HOW_TO_FILL: &str = "\
Fill in the sheet's column \"count\" on every row of a batch. Under (all cards), count its cards of any style, or write
(not found). Under (no vote), count those that are blank or overvoted in the contest, or that lack it.
Then: soba --key BOARD_KEY read --file FILE";

pub fn as_csv(batches: &[PullBatch]) -> String {
    let header = "board,jurisdiction,group,container,tabulator,batch,cards,contests,in_words\n";
    let row = |batch: &PullBatch| {
        csv_line([
            &*figure(batch.board),
            batch.jurisdiction.as_deref().unwrap_or_default(),
            &batch.group.to_string(),
            &batch.container,
            &batch.tabulator,
            &batch.batch,
            &batch.cards.to_string(),
            &batch.contests.join("; "),
            &plain(&batch.whereabouts()),
        ])
    };
    format!("{BYTE_ORDER_MARK}{header}{}", batches.iter().map(row).collect::<String>())
}

impl Office {
    /// The list, and a tally sheet for each batch.
    pub(crate) fn batch_list_page(&self, batches: &[PullBatch]) -> String {
        let title = self.title();
        let mut batches = batches.to_vec();
        batches.sort_by(|a, b| (&a.jurisdiction, a.board).cmp(&(&b.jurisdiction, b.board)));
        let body = html! {
            h1 { "Batches to count: " (shown(title)) }
            @for share in batches.chunk_by(|a, b| (&a.jurisdiction, a.board) == (&b.jurisdiction, b.board)) {
                (share_of(share))
            }
        };
        page(&format!("Batches to count: {title}"), include_str!("page.css"), body)
    }
}

fn share_of(batches: &[PullBatch]) -> Markup {
    let Some(first) = batches.first() else { return html! {} };
    let cards: u64 = batches.iter().map(|batch| u64::from(batch.cards)).sum();
    html! {
        section.share {
            h2 {
                @if let Some(place) = &first.jurisdiction { (shown(place)) ": " }
                (shown(board_label(first.board, &first.board_name).unwrap_or("All boards".into())))
                ", " (plural(batches.len(), "batch")) " with " (plural(cards, "card"))
            }
            p.soft { "This list shows where cards are stored. Do not publish it, or the sheets below." }
            p { (COUNT_BLIND) " Batches of one group must be entered together." }
            table {
                thead { tr {
                    th.tick scope="col" { "Fetched" }
                    @for heading in ["Group", "Where", "Cards"] { th scope="col" { (heading) } }
                    th.tick scope="col" { "Counted" }
                    th.tick scope="col" { "Put back" }
                } }
                tbody { @for batch in batches { tr {
                    (super::page::tick())
                    td { (batch.group) }
                    td { (shown(batch.whereabouts())) }
                    td { (thousands(batch.cards)) }
                    (super::page::tick())
                    (super::page::tick())
                } } }
            }
            @for batch in batches {
                div.tally {
                    h3 { (shown(batch.whereabouts())) }
                    p.signatures { span { "All cards, of any style" } span { "Counted by" } span { "Checked by" } }
                    @for question in &batch.questions { (tally(question)) }
                }
            }
        }
    }
}

fn tally(question: &Question) -> Markup {
    let choices = question.order.iter().map(|&choice| question.contest.name_of(choice));
    html! {
        table {
            thead { tr { th scope="col" { (shown(&question.name)) } th.count scope="col" { "Count" } } }
            tbody { @for choice in choices.chain(["No vote"]) { tr { td { (shown(choice)) } td.count {} } } }
        }
    }
}
