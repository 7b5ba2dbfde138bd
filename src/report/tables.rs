//! A replay's contests, draws and discrepancies as CSV. An invalid export gives only the headers.

use crate::audit::{PlannedRace, Sampling, State};
use crate::election::Row;
use crate::replay::Replay;
use crate::text::csv_cell;

/// Without it, a spreadsheet misreads every letter beyond ASCII.
const BYTE_ORDER_MARK: &str = "\u{feff}";

/// A negative number is no formula, and must stay a number.
fn line(cells: &[String]) -> String {
    let is_number = |cell: &str| {
        cell.bytes().all(|it| b"-.0123456789".contains(&it)) && cell.parse::<f64>().is_ok()
    };
    let written =
        cells.iter().map(|cell| if is_number(cell) { cell.into() } else { csv_cell(cell) });
    written.collect::<Vec<_>>().join(",") + "\n"
}

fn table<const N: usize>(header: [&str; N], rows: impl IntoIterator<Item = [String; N]>) -> String {
    let rows: String = rows.into_iter().map(|row| line(&row)).collect();
    format!("{BYTE_ORDER_MARK}{}\n{rows}", header.join(","))
}

fn figure(number: Option<impl ToString>) -> String {
    number.map(|number| number.to_string()).unwrap_or_default()
}

/// A pooled card is compared with an average, which is no whole number of votes.
fn votes(overstatement: f64) -> String {
    // Adding zero turns -0 into 0.
    (libm::round(overstatement * 1e6) / 1e6 + 0.0).to_string()
}

fn planned(replay: &Replay) -> impl Iterator<Item = (&State, &Sampling, &PlannedRace)> {
    let state = replay.state.as_ref().filter(|_| replay.valid);
    let sampled = state.and_then(|state| Some((state, state.sampling.as_ref()?))).into_iter();
    sampled
        .flat_map(|(state, sampling)| sampling.planned.iter().map(move |it| (state, sampling, it)))
}

/// One row for each contest, audited or not.
pub fn contests_csv(replay: &Replay) -> String {
    let header = [
        "contest",
        "status",
        "winners",
        "outcome",
        "corrected",
        "rule",
        "cards",
        "margin",
        "draws",
        "p_value",
        "detail",
    ];
    let rows = replay.status.iter().flat_map(|status| &status.contests).map(|contest| {
        [
            contest.name.clone(),
            contest.status.to_string(),
            contest.winners.join("; "),
            figure(contest.outcome.as_ref()),
            if contest.corrected { "yes" } else { "no" }.into(),
            figure(contest.rule.as_ref()),
            contest.cards.to_string(),
            figure(contest.margin),
            contest.draws.to_string(),
            figure(contest.p_value),
            contest.detail.clone(),
        ]
    });
    table(header, rows)
}

/// One row for each draw of each contest, in the order of drawing.
pub fn draws_csv(replay: &Replay) -> String {
    let header = ["contest", "draw", "row", "card_or_batch", "published", "paper", "overstatement"];
    let rows = planned(replay).flat_map(|(state, sampling, planned)| {
        let draw = move |(number, &row): (u32, &Row)| {
            let pool = planned.pool_named(row).filter(|_| sampling.plan.method.draws_pools());
            let (id, sides) = match (pool, sampling.cards.get(&row)) {
                (Some(pool), _) => {
                    let drawn = sampling.pools.get(&(planned.number, row));
                    (
                        state.pool_label(pool),
                        drawn
                            .filter(|it| it.all_counts().next().is_some())
                            .map(|it| state.pool_sides(planned, pool, it)),
                    )
                }
                (None, Some(card)) => (card.drawn.ballot_id.clone(), state.sides(card, planned)),
                (None, None) => (String::new(), None),
            };
            let sides = sides.as_ref();
            [
                planned.race.name.clone(),
                number.to_string(),
                row.to_string(),
                id,
                figure(sides.map(|it| &it.ccvr)),
                figure(sides.map(|it| it.paper.join("; "))),
                figure(sides.map(|it| votes(it.overstatement))),
            ]
        };
        (1..).zip(sampling.drawn(sampling.sample_of(planned))).map(draw)
    });
    table(header, rows)
}

/// One row for each contest of each card or batch that differs from what was published.
pub fn discrepancies_csv(replay: &Replay) -> String {
    let found = planned(replay).flat_map(|(state, _, planned)| state.discrepancies(planned));
    let rows = found.map(|(_, it)| {
        [it.contest, it.ballot_id, it.ccvr, it.paper.join("; "), votes(it.overstatement)]
    });
    table(["contest", "card_or_batch", "published", "paper", "overstatement"], rows)
}
