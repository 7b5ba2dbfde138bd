//! Write-ins in a runoff, majorities, thresholds and withdrawals.

use super::trial::*;
use crate::log::action::Verdict;
use crate::office::*;
use crate::replay::Evidence;
use crate::{RemarkKind, Standing, report};

fn seeded(groups: &[Group], results: &str) -> Trial {
    let mut trial = Trial::new(groups).with_results(results);
    trial.publish(PublishOptions::default()).unwrap();
    trial.seed(&five_percent());
    trial
}

fn publishing(trial: &Trial) -> impl Operation + use<> {
    let inputs = trial.cards.inputs.clone();
    move |office: &Office, by: &crate::PublicKey| {
        office.publish(by, &PublishOptions { inputs, ..PublishOptions::default() })
    }
}

#[test]
fn two_write_ins_go_out_one_by_one_and_their_cards_pass_on() {
    let mut trial = Trial::seeded(
        &[(400, "Mayor:A>", None), (260, "Mayor:B>", None), (340, "Mayor:Write-in>B", None)],
        &five_percent(),
    );
    assert_eq!(trial.standing("Mayor"), Standing::HandCountRequired);
    trial.order("Mayor");
    trial.count(totals(1..=20, &[("A", 400), ("B", 260), ("Write-in", 340)], 0)).unwrap();
    let pooled = totals(1..=20, &[("A", 400), ("Write-in", 340)], 260);
    refused(trial.count(CountEntry { round: Some(2), ..pooled }), "must be named");

    let write_ins = vec![("X".into(), 175), ("Y".into(), 165)];
    let listed = totals(1..=20, &[("A", 400), ("B", 260)], 0);
    trial
        .count(CountEntry { cards: 1000, write_ins, amend: Some("By name".into()), ..listed })
        .unwrap();
    trial.count(totals(1..=20, &[("A", 400), ("B", 425), ("x", 175)], 0)).unwrap();
    trial.count(totals(1..=20, &[("A", 400), ("B", 600)], 0)).unwrap();
    assert_eq!((trial.contest("Mayor").winners, trial.closes()), (vec!["B".into()], 0));
}

#[test]
fn a_lone_candidate_in_a_runoff_is_tested_against_write_ins() {
    for (write_ins, verdict) in [(300, Verdict::Confirmed), (700, Verdict::HandCountRequired)] {
        let groups = [(1000 - write_ins, "Mayor:A>", None), (write_ins, "Mayor:Write-in>A", None)];
        let plan = PlanOptions { contests: vec!["Mayor".into()], ..five_percent() };
        assert_eq!(Trial::seeded(&groups, &plan).finish(), verdict);
    }
}

#[test]
fn without_a_majority_the_top_two_go_on_and_a_count_can_find_one() {
    let groups = [(440, "Mayor:A", None), (380, "Mayor:B", None), (180, "Mayor:C", None)];
    let results =
        "contest,choice,votes,rule\nMayor,A,440,Majority or runoff\nMayor,B,380,\nMayor,C,180,\n";
    let mut trial = seeded(&groups, results);
    // A has 440 of 1,000, and each vote for A that is read as another's moves that by two.
    assert_eq!((trial.contest("Mayor").margin, trial.finish()), (Some(120.0), Verdict::Confirmed));
    assert_eq!(trial.contest("Mayor").winners, ["A", "B"]);
    trial.order("Mayor");
    trial.count(totals(1..=20, &[("A", 501), ("B", 319), ("C", 180)], 0)).unwrap();
    assert_eq!(
        (trial.contest("Mayor").winners, trial.verdict(), trial.closes()),
        (vec!["A".into()], Verdict::Corrected, 3)
    );

    let trial = Trial::new(&groups);
    assert!(trial.warnings(publishing(&trial)).contains("nobody has more than half"));
}

#[test]
fn a_threshold_that_is_met_exactly_wins_by_hand_count_alone() {
    let mut trial =
        seeded(CLEAR, "contest,choice,votes,threshold\nMayor,A,600,at least 60%\nMayor,B,400,\n");
    assert_eq!(trial.standing("Mayor"), Standing::HandCountRequired);
    trial.order("Mayor");
    trial.count(totals(1..=20, &[("A", 600), ("B", 400)], 0)).unwrap();
    assert_eq!((trial.contest("Mayor").winners, trial.closes()), (vec!["A".into()], 0));
}

#[test]
fn a_threshold_on_no_is_queried() {
    let groups = [(600, "Bond:Yes", None), (400, "Bond:No", None)];
    for (cells, is_queried) in [(["2/3", ""], false), (["", "2/3"], true)] {
        let results = format!(
            "contest,choice,votes,threshold\nBond,Yes,600,{}\nBond,No,400,{}\n",
            cells[0], cells[1]
        );
        let trial = Trial::new(&groups).with_results(&results);
        assert_eq!(trial.warnings(publishing(&trial)).contains("on the row for No"), is_queried);
    }
}

#[test]
fn a_withdrawn_candidate_cannot_win_and_is_named_first_if_that_matters() {
    let groups = [
        (500, "Mayor:W", None),
        (300, "Mayor:A", None),
        (150, "Mayor:B", None),
        (50, "Mayor:B+W", None),
    ];
    let mut trial = seeded(
        &groups,
        "contest,choice,votes,vote_for,rule\nMayor,W,Withdrawn,1,majority-or-runoff\nMayor,A,300,,\nMayor,B,150,,\n",
    );
    assert_eq!((trial.finish(), trial.contest("Mayor").margin), (Verdict::Confirmed, Some(150.0)));
    assert_eq!(
        (trial.contest("Mayor").winners, trial.caveats()),
        (vec!["A".into()], vec![RemarkKind::WithdrawnWouldWin])
    );
    let text = report::text(&trial.replay(&Evidence::default()));
    assert!(text.starts_with("WARNING: In \"Mayor\", W withdrew"), "{text}");
}

#[test]
fn a_withdrawn_candidate_is_passed_over_in_a_ranking() {
    let groups = [(400, "Mayor:A>", None), (300, "Mayor:B>", None), (300, "Mayor:W>B", None)];
    let mut trial = seeded(
        &groups,
        "contest,choice,votes,winner\nMayor,W,withdrawn,\nMayor,A,400,\nMayor,B,300,yes\n",
    );
    assert_eq!((trial.finish(), trial.contest("Mayor").margin), (Verdict::Confirmed, Some(200.0)));
    trial.order("Mayor");
    refused(trial.count(totals(1..=20, &[("A", 400), ("B", 300), ("W", 300)], 0)), "withdrawn");
    trial.count(totals(1..=20, &[("A", 400), ("B", 600)], 0)).unwrap();
    assert_eq!(trial.closes(), 0);
}

#[test]
fn a_rule_that_cannot_be_audited_is_never_run_as_another() {
    let groups = [(600, "Mayor:A;Board:X", None), (400, "Mayor:B;Board:Y", None)];
    let results = |rule| format!("contest,choice,votes,rule\nBoard,X,1800,{rule}\nBoard,Y,1200,\n");
    let mut trial = seeded(&groups, &results("Cumulative"));
    assert_eq!(
        (trial.finish(), trial.standing("Board")),
        (Verdict::Confirmed, Standing::NotAudited)
    );
    let mut trial = Trial::new(&groups).with_results(&results("Condorcet"));
    refused(trial.publish(PublishOptions::default()), "The rule is not known");
}

#[test]
fn straight_party_marks_need_the_clerks_word_and_boards_are_told() {
    let mut trial = Trial::new(&[
        (600, "Straight Party:Red;Mayor:A", None),
        (400, "Straight Party:;Mayor:B", None),
    ]);
    refused(trial.publish(PublishOptions::default()), "--straight-party-applied");
    trial.cards.inputs.straight_party_applied = Some("The vendor's letter".into());
    trial.publish(PublishOptions::default()).unwrap();
    trial.seed(&five_percent());
    trial.draw(RoundSize::Enough);
    assert!(trial.office.reading(&trial.board.key.public(), false).unwrap().straight_party);
    assert_eq!((trial.standing("Straight Party"), trial.replays()), (Standing::NotAudited, 3));
}

#[test]
fn rare_rankings_are_cut_on_the_record_unless_that_changes_the_winner() {
    let cutting = |groups: &[Group]| {
        let mut trial = Trial::new(groups);
        let is_recommended = trial.warnings(publishing(&trial)).contains("--cut-rare-rankings");
        trial.cards.inputs.cut_rare_rankings = true;
        (trial.publish(PublishOptions::default()), is_recommended, trial)
    };
    let (published, is_recommended, mut trial) =
        cutting(&[(600, "Mayor:A>", None), (399, "Mayor:B>A", None), (1, "Mayor:B>A>C", None)]);
    assert!(published.is_ok() && is_recommended);
    trial.seed(&five_percent());
    assert_eq!((trial.finish(), trial.closes()), (Verdict::Confirmed, 0));
    assert_eq!(trial.office.state.jurisdictions[0].facts().unwrap().pieces[0].cut, Some(1));

    let (published, is_recommended, _) = cutting(&[
        (50, "Mayor:A>", None),
        (45, "Mayor:B>", None),
        (8, "Mayor:C>B", None),
        (1, "Mayor:C>B>A", None),
    ]);
    assert!(!is_recommended);
    refused(published, "would change a contest's winner");
}

#[test]
fn a_candidate_on_two_party_lines_wins_with_both_by_sample_and_by_hand() {
    for by_hand in [false, true] {
        // Neither of A's lines has more marks than B's one.
        let mut trial = Trial::new(CLEAR);
        let lines = ["1,0,0", "0,0,1", "1,0,1"].iter().cycle().take(600);
        let votes = lines.chain(std::iter::repeat_n(&"0,1,0", 400));
        let rows = votes.enumerate().map(|(at, votes)| {
            format!("{at},{},{},c{at},{votes}\n", at / BATCH + 1, at % BATCH + 1)
        });
        trial.cards.paper = (0..1000)
            .map(|at| (format!("c{at}"), format!("Mayor:{}", if at < 600 { "A" } else { "B" })))
            .collect();
        let header = ",,,,Mayor (Vote For=1),Mayor (Vote For=1),Mayor (Vote For=1)\n,,,,A,B,A\n\
                      CvrNumber,BatchId,RecordId,ImprintedId,ELM,FIR,OAK\n";
        let cvrs = trial.write("fusion.csv", header.to_owned() + &rows.collect::<String>());
        trial.cards.inputs.cvrs = vec![cvrs];
        let mut trial = trial.with_results(
            "contest,choice,party,votes\nMayor,A,ELM,390\nMayor,B,FIR,400\nMayor,A,OAK,210\n",
        );
        trial.publish(PublishOptions::default()).unwrap();
        trial.seed(&five_percent());
        if by_hand {
            trial.order("Mayor");
            trial.count(totals(1..=20, &[("A", 600), ("B", 400)], 0)).unwrap();
        } else {
            assert_eq!(trial.finish(), Verdict::Confirmed);
        }
        assert_eq!((trial.contest("Mayor").winners, trial.closes()), (vec!["A".into()], 0));
    }
}
