//! Several jurisdictions, each signing from its own folder.

use std::path::PathBuf;

use super::trial::*;
use crate::audit::Standing;
use crate::disk::files_under;
use crate::log::action::{PlanNumber, Role, Seen, Verdict};
use crate::office::offline::KeyFile;
use crate::office::*;

struct County {
    name: &'static str,
    home: PathBuf,
    clerk: KeyFile,
    board: KeyFile,
    cards: Cards,
}

struct State {
    trial: Trial,
    counties: Vec<County>,
    files: u32,
}

const NORTH: &[Group] = &[(400, "Mayor:A;Sheriff:X", None), (200, "Mayor:B;Sheriff:Y", None)];
const SOUTH: &[Group] = &[(200, "Mayor:A;Sheriff:P", None), (100, "Mayor:B;Sheriff:Q", None)];
const NORTH_ALONE: &str = "Mayor,A,400,600,North\nMayor,B,200,600,North\n";
const BOTH: &str =
    "Mayor,A,400,600,North\nMayor,B,200,600,North\nMayor,A,200,300,South\nMayor,B,100,300,South\n";

fn north_totals() -> CountEntry {
    totals(1..=12, &[("A", 400), ("B", 200)], 0)
}

impl State {
    fn new(north: &[Group], south: &[Group], results: &str) -> Self {
        let mut trial = Trial::empty();
        let county = |(name, groups): (&'static str, &[Group])| {
            let clerk = trial.enroll(&format!("{name} clerk"), Role::Official, Some(name));
            let board = trial.enroll(&format!("{name} board"), Role::Board, Some(name));
            County {
                name,
                home: trial.path(name),
                clerk,
                board,
                cards: Cards::write(&trial.path(name), groups, 0),
            }
        };
        let counties = [("North", north), ("South", south)].map(county).into();
        let results =
            Some(trial.write(
                "state.csv",
                format!("contest,choice,votes,ballots,jurisdiction\n{results}"),
            ));
        trial
            .official(|office, by| office.results(by, &Inputs { results, ..Inputs::default() }))
            .unwrap();
        Self { trial, counties, files: 0 }
    }

    fn sign(&mut self, at: usize, role: Role, operation: impl Operation) -> crate::Result<PathBuf> {
        let county = &self.counties[at];
        self.files += 1;
        self.trial.offline(
            if role == Role::Board { &county.board } else { &county.clerk },
            Some(&county.home),
            &format!("{}.json", self.files),
            operation,
        )
    }

    fn hand_in(&mut self, at: usize, role: Role, operation: impl Operation) -> crate::Result<()> {
        let file = self.sign(at, role, operation)?;
        self.trial.office.submit(&[&file]).map(drop)
    }

    fn publication(&mut self, at: usize, omit: &[&str]) -> PathBuf {
        let inputs = Inputs {
            omit: omit.iter().map(|&name| name.into()).collect(),
            ..self.counties[at].cards.inputs.clone()
        };
        self.sign(at, Role::Official, |office, by| {
            office.publish(by, &PublishOptions { inputs, ..PublishOptions::default() })
        })
        .unwrap()
    }

    fn publish(&mut self, at: usize, omit: &[&str]) {
        let file = self.publication(at, omit);
        self.trial
            .office
            .submit(&[&file])
            .and_then(|_| {
                self.hand_in(at, Role::Official, |office, by| office.attest(by, &attestation(true)))
            })
            .unwrap();
    }

    fn seeded(north: &[Group], south: &[Group], results: &str, plan: &PlanOptions) -> Self {
        let mut state = Self::new(north, south, results);
        [1, 0].into_iter().for_each(|at| state.publish(at, &[]));
        state.trial.seed(plan);
        state
    }

    fn count(&mut self, at: usize, entry: CountEntry) {
        self.hand_in(at, Role::Board, |office, by| office.totals(by, &entry)).unwrap();
    }

    fn finish(&mut self) -> Verdict {
        while !self.trial.office.state.unfinished().is_empty() {
            self.trial.draw(RoundSize::Enough);
            for at in 0..2 {
                let pulled =
                    self.trial.office.pull_list(Some(self.counties[at].name), None).unwrap();
                if !pulled.is_empty() {
                    let file =
                        self.counties[at].cards.readings(&pulled, &self.trial.path("readings.csv"));
                    self.hand_in(at, Role::Board, |office, by| {
                        office.read(by, &file, &ReadOptions::default())
                    })
                    .unwrap();
                    self.hand_in(at, Role::Official, |office, by| {
                        office.reveal(by, &RevealOptions::default())
                    })
                    .unwrap();
                }
            }
        }
        self.trial.verdict()
    }
}

#[test]
fn a_state_confirms_shared_and_local_contests_and_holds_nothing_that_opens_an_undrawn_vote() {
    for plan in [five_percent(), per_contest()] {
        let mut state = State::seeded(NORTH, SOUTH, BOTH, &plan);
        assert_eq!((state.finish(), state.trial.closes()), (Verdict::Confirmed, 0));
        let mayor = state.trial.contest("Mayor");
        assert_eq!(
            (mayor.margin, mayor.cards, mayor.jurisdictions),
            (Some(300.0), 900, vec!["North".into(), "South".into()])
        );
        assert_eq!(state.trial.contest("Sheriff (South)").winners, ["P"]);

        let folder = state.trial.path("audit");
        let held: Vec<u8> = files_under(&folder)
            .unwrap()
            .iter()
            .flat_map(|name| std::fs::read(folder.join(name)).unwrap())
            .collect();
        let holds = |bytes: &[u8]| memchr::memmem::find(&held, bytes).is_some();
        assert_eq!(files_under(&folder.join("private")).unwrap(), ["ledger.key"]);
        let drawn: Vec<_> = state
            .trial
            .office
            .state
            .sampling
            .as_ref()
            .unwrap()
            .cards
            .values()
            .map(|card| card.drawn.ballot_id.clone())
            .collect();
        for county in &state.counties {
            let mut own = Office::open_any(&folder.join("public")).unwrap();
            own.keep_secrets_in(&county.home);
            own.write_lookup(&county.home.join("lookup.csv")).unwrap();
            let secret = own.secret(own.state.jurisdiction(own.own_jurisdictions()[0])).unwrap();
            assert!(!holds(secret.expose()) && !holds(hex::encode(secret.expose()).as_bytes()));
            let lookup = std::fs::read_to_string(county.home.join("lookup.csv")).unwrap();
            let opened: Vec<_> = lookup
                .lines()
                .skip(1)
                .map(|line| line.split(',').collect::<Vec<_>>())
                .filter(|cells| holds(cells[2].as_bytes()))
                .collect();
            assert!(
                !opened.is_empty()
                    && opened.iter().all(|cells| drawn.iter().any(|id| id == cells[1]))
            );
        }
    }
}

#[test]
fn a_wrong_outcome_caused_in_one_county_ends_in_a_hand_count_of_all() {
    let south = [(200, "Mayor:A", Some("Mayor:B")), (100, "Mayor:B", None)];
    for plan in [five_percent(), per_contest()] {
        let mut state = State::seeded(
            NORTH,
            &south,
            BOTH,
            &PlanOptions { contests: vec!["Mayor".into()], ..plan },
        );
        assert_eq!(state.finish(), Verdict::HandCountRequired);
        state.trial.order("Mayor");
        state.count(0, north_totals());
        assert_eq!(state.trial.office.state.next().waiting.len(), 1);
        let unanimous = CountEntry {
            accept_privacy_risk: Some("So it is".into()),
            ..totals(1..=6, &[("A", 0), ("B", 300)], 0)
        };
        state.count(1, unanimous);
        assert_eq!(
            (state.trial.verdict(), state.trial.contest("Mayor").winners, state.trial.closes()),
            (Verdict::Corrected, vec!["B".into()], 3)
        );
    }
}

#[test]
fn a_missing_or_unlisted_piece_bars_sampling() {
    let mut missing = State::new(NORTH, SOUTH, BOTH);
    missing.publish(0, &[]);
    missing.trial.seed(&five_percent());
    let unlisted = State::seeded(NORTH, SOUTH, NORTH_ALONE, &five_percent());
    for (mut state, why) in [(missing, "South has not published"), (unlisted, "leave South out")] {
        assert_eq!(
            (state.finish(), state.trial.standing("Sheriff (North)")),
            (Verdict::HandCountRequired, Standing::Confirmed)
        );
        assert!(state.trial.contest("Mayor").detail.contains(why));
        state.trial.replays();
    }
}

#[test]
fn a_piece_omitted_for_privacy_counts_wholly_against_the_winner() {
    let tiny = [(5, "Mayor:A;Sheriff:P", None), (45, "Sheriff:P", None), (10, "Sheriff:Q", None)];
    let results =
        "Mayor,A,400,600,North\nMayor,B,200,600,North\nMayor,A,5,5,South\nMayor,B,0,5,South\n";
    for (south, results, margin, verdict) in [
        (&tiny[..], results, 195.0, Verdict::Confirmed),
        (SOUTH, BOTH, -100.0, Verdict::HandCountRequired),
    ] {
        let mut state = State::new(NORTH, south, results);
        state.publish(0, &[]);
        state.publish(1, &["Mayor"]);
        state.trial.seed(&five_percent());
        assert_eq!((state.trial.contest("Mayor").margin, state.finish()), (Some(margin), verdict));
        let cards = &state.trial.office.state.sampling.as_ref().unwrap().cards;
        let in_south = || cards.values().filter(|card| card.jurisdiction.0 == 1);
        let mut mayor = in_south()
            .filter_map(|card| card.contests.get(&PlanNumber(1)))
            .flat_map(|slot| &slot.readings);
        assert!(in_south().count() > 0);
        assert!(
            mayor.all(|reading| !matches!(reading.seen, Seen::Marks(_))),
            "an omitted vote was read"
        );
        state.trial.replays();
    }
}

#[test]
fn a_county_cannot_hide_votes_by_understating_an_omitted_piece() {
    // B wins by 95, on 300 cards of which the county admits to 5.
    let south = [
        (5, "Mayor:A;Sheriff:P", None),
        (200, "Sheriff:P", Some("Mayor:B;Sheriff:P")),
        (100, "Sheriff:Q", Some("Mayor:B;Sheriff:Q")),
    ];
    let mut state = State::new(
        NORTH,
        &south,
        "Mayor,A,400,600,North\nMayor,B,200,600,North\nMayor,A,5,5,South\nMayor,B,0,5,South\n",
    );
    state.publish(0, &[]);
    state.publish(1, &["Mayor"]);
    state.trial.seed(&PlanOptions { contests: vec!["Mayor".into()], ..five_percent() });
    assert_eq!(state.finish(), Verdict::HandCountRequired);
    let log = std::fs::read_to_string(state.trial.path("audit/public/log.jsonl")).unwrap();
    let south_read: Vec<_> = log.lines().filter(|line| line.contains("\"on-card\"")).collect();
    assert!(!south_read.is_empty() && south_read.iter().all(|line| !line.contains("\"marks\"")));
    state.trial.replays();
}

#[test]
fn a_failed_attestation_leaves_the_other_jurisdictions_contests_standing() {
    let mut state = State::seeded(NORTH, SOUTH, BOTH, &five_percent());
    state.hand_in(1, Role::Official, |office, by| office.attest(by, &attestation(false))).unwrap();
    refused(state.trial.official(|office, by| office.close(by)), "no-outcome");
    assert_eq!(state.finish(), Verdict::NoOutcome);
    let standings =
        ["Mayor", "Sheriff (North)", "Sheriff (South)"].map(|name| state.trial.standing(name));
    assert_eq!(
        (standings, state.trial.closes()),
        ([Standing::NoOutcome, Standing::Confirmed, Standing::NoOutcome], 3)
    );
}

#[test]
fn bad_hand_ins_are_refused_by_name_and_leave_nothing() {
    let mut state = State::new(NORTH, SOUTH, BOTH);
    let first = state.publication(1, &[]);
    let before = files_under(&state.trial.path("audit/public"));
    let folder = first.with_added_extension("files");
    let ccvr = folder.join(&files_under(&folder).unwrap()[0]);
    let bytes = std::fs::read(&ccvr).unwrap();
    std::fs::write(&ccvr, String::from_utf8_lossy(&bytes).replacen(",1\n", ",2\n", 1)).unwrap();
    refused(state.trial.office.submit(&[&first]), "the files from South");
    std::fs::write(&ccvr, bytes).unwrap();
    // Another clerk of the county, who has not seen the first publication.
    state.counties[1].clerk = state.trial.enroll("Deputy", Role::Official, Some("south"));
    let second = state.publication(1, &[]);
    refused(
        state.trial.office.submit(&[&first, &second]),
        "the publication that South has already handed in",
    );
    assert_eq!(files_under(&state.trial.path("audit/public")), before);

    let mut state = State::seeded(NORTH, SOUTH, BOTH, &five_percent());
    state.trial.draw(RoundSize::Enough);
    let file = state.counties[0].cards.readings(
        &state.trial.office.pull_list(Some("North"), None).unwrap()[..1],
        &state.trial.path("r.csv"),
    );
    refused(
        state.sign(1, Role::Board, |office, by| office.read(by, &file, &ReadOptions::default())),
        "belongs to North",
    );
    refused(
        state.sign(1, Role::Official, |office, by| office.draw(by, RoundSize::Draws(1))),
        "acts only for South",
    );
}

#[test]
fn a_county_can_omit_its_only_contest() {
    let results =
        "Mayor,A,400,600,North\nMayor,B,200,600,North\nMayor,A,5,5,South\nMayor,B,0,5,South\n";
    let mut state = State::new(NORTH, &[(5, "Mayor:A", None)], results);
    state.publish(0, &[]);
    state.publish(1, &["Mayor"]);
    state.trial.seed(&per_contest());
    assert_eq!((state.finish(), state.trial.closes()), (Verdict::Confirmed, 0));
}

#[test]
fn a_count_of_a_decoy_says_nothing_of_a_contest_with_the_same_name() {
    let mut state = State::new(
        NORTH,
        SOUTH,
        &format!("{BOTH}Sheriff (South),X,30,50,North\nSheriff (South),Y,20,50,North\n"),
    );
    state.publish(1, &[]);
    state.trial.order("Sheriff (South)");
    let entry = CountEntry {
        contest: "Sheriff (South)".into(),
        ..totals(1..=1, &[("X", 30), ("Y", 20)], 0)
    };
    state.count(0, entry);
    let twins = state
        .trial
        .office
        .status()
        .contests
        .into_iter()
        .filter(|contest| contest.name == "Sheriff (South)");
    assert_eq!(
        twins.map(|contest| contest.status).collect::<Vec<_>>(),
        [Standing::HandCounted, Standing::NotAudited]
    );
}

/// B wins by 60, on cards whose CVRs omit the contest.
const HIDDEN: &[Group] =
    &[(280, "Sheriff:P", Some("Mayor:B;Sheriff:P")), (20, "Sheriff:Q", Some("Mayor:A;Sheriff:Q"))];

#[test]
fn a_county_where_the_sample_finds_a_contest_must_be_in_its_count() {
    let plan = PlanOptions { contests: vec!["Mayor".into()], ..five_percent() };
    let mut state = State::seeded(NORTH, HIDDEN, NORTH_ALONE, &plan);
    assert_eq!(state.finish(), Verdict::HandCountRequired);
    state.trial.order("Mayor");
    state.count(0, north_totals());
    assert_eq!(state.trial.verdict(), Verdict::HandCountRequired);
    assert!(state.trial.contest("Mayor").detail.contains("needs totals from South"));
    state.count(1, totals(1..=6, &[("A", 20), ("B", 280)], 0));
    let mayor = state.trial.contest("Mayor");
    assert_eq!(
        (mayor.winners, mayor.jurisdictions.len(), state.trial.closes()),
        (vec!["B".into()], 2, 3)
    );
}

#[test]
fn a_county_that_the_results_leave_out_can_join_the_count_and_must_then_finish() {
    let mut state = State::seeded(NORTH, HIDDEN, NORTH_ALONE, &five_percent());
    state.trial.order("Mayor");
    state.count(0, north_totals());
    state.count(1, totals(1..=3, &[("A", 10), ("B", 140)], 0));
    assert_eq!(state.trial.standing("Mayor"), Standing::HandCountRequired);
    state.count(1, totals(4..=6, &[("A", 10), ("B", 140)], 0));
    assert_eq!(state.trial.contest("Mayor").winners, ["B"]);
    state.hand_in(1, Role::Official, |office, by| office.attest(by, &attestation(false))).unwrap();
    assert_eq!((state.trial.standing("Mayor"), state.trial.replays()), (Standing::NoOutcome, 3));
}

#[test]
fn the_state_cannot_answer_for_a_county_that_has_not_published() {
    let mut state =
        State::new(NORTH, SOUTH, &format!("{NORTH_ALONE}Mayor,A,0,0,South\nMayor,B,0,0,South\n"));
    state.publish(0, &[]);
    state.trial.order("Mayor");
    state.count(0, north_totals());
    assert_eq!(state.trial.standing("Mayor"), Standing::HandCountRequired);
    assert_eq!(state.trial.office.status().scope.unpublished, ["South"]);

    state.hand_in(1, Role::Official, |office, by| office.attest(by, &attestation(false))).unwrap();
    assert_eq!(state.trial.standing("Mayor"), Standing::NoOutcome);
    // The count that North began does not shut South out.
    state.publish(1, &[]);
    assert!(state.trial.contest("Mayor").detail.contains("300 still to look at"));
    state.trial.replays();
}
