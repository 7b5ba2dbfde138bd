//! The method `batch`.

use super::pools::pooled;
use super::trial::*;
use crate::log::action::Verdict;
use crate::office::batch_work::PullBatch;
use crate::office::offline::load_signed;
use crate::office::pull::Share;
use crate::office::*;

pub fn by_batches() -> PlanOptions {
    PlanOptions { method: MethodName::Batch, ..five_percent() }
}

/// Forty batches of 100 cards, each published as 60 for A and 40 for B, and a small one before them.
fn forty() -> Trial {
    let mut trial = Trial::new(&[]);
    let rows = |cells: &str| (1..=40).map(|batch| format!("{batch},{cells}\n")).collect::<String>();
    trial.cards.inputs = Inputs {
        manifest: Some(
            trial.write("manifest.csv", format!("Batch,Cards\nSmall,2\n{}", rows("100"))),
        ),
        subtotals: Some(trial.write(
            "sub.csv",
            format!("Batch Name,Mayor - A,Mayor - B\nSmall,1,1\n{}", rows("60,40")),
        )),
        ..Inputs::default()
    };
    trial.publish(PublishOptions::default()).unwrap();
    trial.seed(&by_batches());
    trial
}

fn awaited(trial: &Trial) -> Vec<PullBatch> {
    trial.office.batch_list(None, Share::All, false).unwrap()
}

/// The office's own sheet, filled in with each batch's cards, votes for A and votes for B.
fn sheet(
    trial: &Trial,
    batches: &[PullBatch],
    found: impl Fn(&PullBatch) -> [u32; 3],
) -> std::path::PathBuf {
    let blank = trial.office.counts_sheet(batches);
    let fill = |line: &str| {
        let cells: Vec<_> = line.split(',').collect();
        let Some(batch) = batches.iter().find(|it| cells[0] == format!("batch:{}", it.batch_id))
        else {
            return format!("{line}\n");
        };
        let [cards, a, b] = found(batch);
        let count = match cells[2] {
            "(all cards)" => cards,
            "A" => a,
            "B" => b,
            _ => 0,
        };
        format!("{},{},{},{count},\n", cells[0], cells[1], cells[2])
    };
    trial.write("counts.csv", blank.lines().map(fill).collect::<String>())
}

fn enter(trial: &mut Trial, file: &std::path::Path, amend: Option<&str>) -> crate::Result<u32> {
    let options = ReadOptions { amend: amend.map(String::from), ..ReadOptions::default() };
    trial.board(|office, by| office.read(by, file, &options))
}

fn as_published(batch: &PullBatch) -> [u32; 3] {
    if batch.cards == 2 { [2, 1, 1] } else { [100, 60, 40] }
}

#[test]
fn true_subtotals_are_confirmed_in_the_draws_that_the_formula_gives() {
    let mut trial = forty();
    assert!(trial.draw(RoundSize::Enough).is_empty());
    let batches = awaited(&trial);
    let file = sheet(&trial, &batches, as_published);
    enter(&mut trial, &file, None).unwrap();
    // "A beats Write-in" weighs 160/2401 a batch and "A beats B" 120/800, so U = 4802/800.
    let each = (1.01 - 800.0 / 4802.0) / 1.01_f64;
    let mayor = trial.contest("Mayor");
    assert_eq!(mayor.draws, (0.05_f64.ln() / each.ln()).ceil() as u32);
    assert!((mayor.p_value.unwrap() / each.powi(mayor.draws as i32) - 1.0).abs() < 1e-7);
    assert_eq!(
        trial.office.status().cards_examined,
        batches.iter().map(|it| it.cards).sum::<u32>()
    );
    assert_eq!((trial.office.status().discrepancies, trial.closes()), (0, 0));
}

#[test]
fn false_subtotals_are_not() {
    let mut trial = forty();
    while trial.verdict() == Verdict::InProgress {
        trial.draw(RoundSize::Enough);
        let batches = awaited(&trial);
        if !batches.is_empty() {
            let file =
                sheet(&trial, &batches, |it| if it.cards == 2 { [2, 1, 1] } else { [100, 49, 51] });
            enter(&mut trial, &file, None).unwrap();
        }
    }
    assert_eq!(trial.verdict(), Verdict::HandCountRequired);
    let found = &trial.office.discrepancies()[1].discrepancy;
    assert_eq!((found.batch, found.overstatement), (true, 22.0));
    trial.replays();
}

#[test]
fn the_worse_count_stands_but_a_lost_batch_can_be_found() {
    let mut trial = forty();
    trial.draw(RoundSize::Draws(1));
    let batches = awaited(&trial);
    let p_after = |trial: &mut Trial, found: [u32; 3], amend| {
        let file = sheet(trial, &batches, |_| found);
        enter(trial, &file, amend).unwrap();
        trial.office.state.progress(Some(crate::log::action::PlanNumber(1))).unwrap().test.current()
    };
    assert!(p_after(&mut trial, [0, 0, 0], None) > 80.0);
    let wrong = p_after(&mut trial, [100, 55, 45], Some("Found"));
    assert!(wrong < 1.0);
    assert_eq!(p_after(&mut trial, [100, 60, 40], Some("Counted again")), wrong);
    trial.replays();
}

#[test]
fn a_count_that_is_turned_down_still_counts_where_it_is_worse() {
    let mut trial = forty();
    let rival = trial.enroll("rival", crate::Role::Board, None);
    trial.draw(RoundSize::Draws(1));
    let batches = awaited(&trial);
    let file = sheet(&trial, &batches, |_| [100, 10, 90]);
    let late = trial.offline(&rival, None, "late.json", |office, by| {
        office.read(by, &file, &ReadOptions::default())
    });
    let file = sheet(&trial, &batches, as_published);
    enter(&mut trial, &file, None).unwrap();
    assert!(trial.contest("Mayor").p_value < Some(0.9));
    let signed = load_signed(&late.unwrap()).unwrap();
    trial.official(|office, by| office.note_with(by, "It came late", &[], Some(signed))).unwrap();
    assert_eq!(
        (trial.contest("Mayor").p_value, trial.office.status().discrepancies),
        (Some(1.0), 1)
    );
    trial.replays();
}

#[test]
fn a_slip_on_the_sheet_is_named_and_nothing_is_signed() {
    let mut trial = forty();
    trial.draw(RoundSize::Draws(400));
    let batches = awaited(&trial);
    let (small, first) = (&batches[..1], &batches[1..2]);
    assert_eq!((small[0].cards, small[0].group), (2, first[0].group));
    let file = sheet(&trial, small, as_published);
    refused(enter(&mut trial, &file, None), "were published together");
    let file = sheet(&trial, &batches[2..3], |_| [100, 6, 40]);
    refused(
        enter(&mut trial, &file, None),
        "46 votes and 0 with no vote do not add up to 100 cards",
    );
    for (rows, words) in [
        ("2,,(all cards),100\n2,Mayor,A,100\n", "A count is empty"),
        ("2,Mayor,Z,1\n", "no such choice"),
        ("77,Mayor,A,1\n", "No batch of this name"),
        ("2,Mayor,A,1\n2,Mayor,a,1\n", "given twice"),
    ] {
        let file = trial.write("slip.csv", format!("batch,contest,choice,count\n{rows}"));
        refused(enter(&mut trial, &file, None), words);
    }
    let shared =
        trial.office.batch_list(None, Share::Numbered { boards: 3, only: None }, false).unwrap();
    let boards: Vec<_> = shared.iter().filter(|it| it.group == 1).map(|it| it.board).collect();
    assert!(boards.len() == 2 && boards[0] == boards[1] && boards[0].is_some());
}

#[test]
fn it_is_refused_where_some_cards_are_matched() {
    let mut trial = pooled(CLEAR, "7");
    refused(
        trial.official(|office, by| office.plan(by, &by_batches())),
        "950 of its 1,000 cards outside",
    );
}

#[test]
fn batches_that_are_never_drawn_need_a_reported_count_or_trust_on_the_record() {
    let mut trial = Trial::new(&[]);
    let rows =
        "1,Mayor,A,60,100,100\n1,Mayor,B,40,100,100\n2,Bond,Yes,60,100,100\n2,Bond,No,40,100,100\n";
    trial.cards.inputs = Inputs {
        manifest: Some(trial.write("manifest.csv", "Batch,Cards\n1,100\n2,100\n")),
        subtotals: Some(
            trial.write("sub.csv", format!("batch,contest,choice,votes,ballots,scanned\n{rows}")),
        ),
        ..Inputs::default()
    };
    trial.publish(PublishOptions::default()).unwrap();
    refused(trial.official(|office, by| office.plan(by, &by_batches())), "only the subtotals say");
    trial.seed(&PlanOptions { trust_cvr_counts: true, ..by_batches() });
    assert_eq!(trial.office.status().remarks[0].kind, crate::RemarkKind::AcceptedRisk);
}
