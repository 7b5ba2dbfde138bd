//! The quirks of the JSON and XML formats, each on the least input that shows it.

use serde_json::{Value, json};

use super::{Reader, dominion_json, hart, nist};
use crate::error::Result;
use crate::import::deck::{Deck, Mark, RawContest};
use crate::import::{Inputs, source};

fn read(reader: &Reader, files: &[(&str, String)]) -> Result<Deck> {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    let members = source::members(&[&folder])?;
    let mut deck = Deck::default();
    assert!(members.iter().any(|member| (reader.recognise)(member, &member.head().unwrap())));
    (reader.read)(&members, &Inputs::default(), &mut deck).map(|()| deck)
}

fn refusal(deck: Result<Deck>) -> String {
    deck.unwrap_err().to_string()
}

/// Each card's marks in a contest, as `Ann Bo`, or `Ann@1 Bo@2` with ranks. `!` is an overvote.
fn marks(contest: &RawContest) -> Vec<String> {
    let show = |mark: &Mark| {
        let name = mark.choice.map_or("!", |choice| &contest.choices()[usize::from(choice.0)].name);
        if mark.rank == 0 { name.to_owned() } else { format!("{name}@{}", mark.rank) }
    };
    let patterns = contest.patterns();
    let card = |(_, pattern): (u32, u32)| {
        patterns[pattern as usize].0.iter().map(show).collect::<Vec<_>>().join(" ")
    };
    contest.votes.iter().map(card).collect()
}

/// Each card as `id tabulator/batch`.
fn cards(deck: &Deck) -> Vec<String> {
    let batches = deck.cards.iter().map(|card| &deck.batches[card.batch as usize]);
    batches
        .enumerate()
        .map(|(at, (tabulator, batch))| format!("{} {tabulator}/{batch}", deck.ids.get(at)))
        .collect()
}

mod dominion {
    use super::*;

    /// Contest 1 is for one seat and contest 2 has three ranks. Keys are in alphabetical order,
    /// unlike Dominion's.
    fn export(sessions: Value) -> Result<Deck> {
        let contest = |id, ranks| json!({"Id": id, "Description": format!("C{id}"), "VoteFor": 1, "NumOfRanks": ranks});
        let candidate = |id, name, kind| json!({"Id": id, "Description": name, "ContestId": id / 10, "Type": kind});
        let candidates = [(11, "Ann"), (12, "Bo"), (21, "Cy"), (22, "Di")]
            .map(|(id, name)| candidate(id, name, "Regular"));
        let write_ins =
            [candidate(13, "Other", "WriteIn"), candidate(14, "Eve", "QualifiedWriteIn")];
        let manifest = |list: &[Value]| json!({"Version": "5", "List": list}).to_string();
        let files = [
            ("ContestManifest.json", manifest(&[contest(1, 0), contest(2, 3)])),
            ("CandidateManifest.json", manifest(&[&candidates[..], &write_ins].concat())),
            ("renamed.json", json!({"Sessions": sessions}).to_string()),
        ];
        read(&dominion_json::READER, &files)
    }

    fn mark(candidate: u64, rank: u16, is_vote: bool) -> Value {
        json!({"CandidateId": candidate, "Rank": rank, "IsAmbiguous": false, "IsVote": is_vote})
    }

    fn reading(contest: u64, marks: Value, is_current: bool) -> Value {
        json!({"IsCurrent": is_current, "Cards": [{"Contests": [{"Id": contest, "Marks": marks}]}]})
    }

    fn session(original: Value) -> Value {
        json!({"TabulatorId": 7, "BatchId": 2, "RecordId": 5, "ImageMask": "00007_00002_000005*.*", "Original": original})
    }

    fn with(mut object: Value, key: &str, value: Value) -> Value {
        object[key] = value;
        object
    }

    #[test]
    fn only_the_current_reading_and_its_votes_count() {
        let ambiguous = with(mark(12, 1, false), "IsAmbiguous", json!(true));
        let misread = session(reading(1, json!([mark(11, 1, true)]), false));
        let version_4 = json!({"IsCurrent": true, "Contests": [{"Id": 1, "Marks": [mark(11, 1, false), mark(12, 1, false)]}]});
        let deck = export(json!([
            session(reading(1, json!([mark(11, 1, true), ambiguous]), true)),
            with(misread, "Modified", reading(1, json!([mark(14, 1, true)]), true)),
            session(version_4),
        ]))
        .unwrap();
        assert_eq!(marks(&deck.contests[0]), ["Ann", "Eve", "!"]);
        let write_ins: Vec<_> =
            deck.contests[0].choices().iter().map(|choice| choice.write_in).collect();
        assert_eq!(write_ins, [false, false, true, false]);
        assert_eq!(cards(&deck)[0], "7-2-5 7/2");
    }

    #[test]
    fn ranks_stand_whatever_is_vote_says_unless_the_contest_is_invalid() {
        let ranking = json!([mark(21, 1, true), mark(22, 1, true), mark(22, 3, false)]);
        let invalid = json!([with(mark(21, 1, false), "OutstackConditionIds", json!([7]))]);
        let void = json!({"IsCurrent": true, "Contests": [{"Id": 2, "Marks": ranking, "OutstackConditionIds": [7]}]});
        let deck = export(json!([
            session(reading(2, ranking, true)),
            session(reading(2, invalid, true)),
            session(void)
        ]));
        assert_eq!(marks(&deck.unwrap().contests[1]), ["Cy@1 Di@1 Di@3", "", ""]);
    }

    #[test]
    fn a_session_of_several_cards_is_one_card() {
        let sheets = [(1, 11), (2, 21)].map(
            |(id, choice)| json!({"Contests": [{"Id": id, "Marks": [mark(choice, 1, true)]}]}),
        );
        let deck = export(json!([session(json!({"IsCurrent": true, "Cards": sheets}))])).unwrap();
        assert_eq!(
            (deck.len(), marks(&deck.contests[0]), marks(&deck.contests[1])),
            (1, vec!["Ann".into()], vec!["Cy@1".into()])
        );
    }

    #[test]
    fn a_file_too_large_for_one_core_keeps_its_order_and_its_numbering() {
        let card = |at: u64| {
            let session = session(reading(1, json!([mark(11 + at % 2, 1, true)]), true));
            with(with(session, "RecordId", json!(at)), "ImageMask", json!("\\[".repeat(300)))
        };
        let mut sessions: Vec<Value> = (0..3000).map(card).collect();
        let deck = export(json!(sessions)).unwrap();
        assert!(cards(&deck).into_iter().eq((0..3000).map(|at| format!("7-2-{at} 7/2"))));
        assert_eq!(marks(&deck.contests[0]), ["Ann", "Bo"].repeat(1500));
        sessions[2499] = session(reading(9, json!([]), true));
        assert!(refusal(export(json!(sessions))).contains("session 2,500, contest 9"));
    }

    #[test]
    fn redactions_are_not_undone_or_counted() {
        let unnumbered = with(session(reading(1, json!([]), true)), "RecordId", json!("X"));
        let deck =
            export(json!([unnumbered, session(reading(1, json!("*** REDACTED ***"), true))]))
                .unwrap();
        assert_eq!((cards(&deck), deck.redacted), (vec![" 7/2".into()], 1));
    }

    #[test]
    fn every_bad_session_is_reported() {
        let message = refusal(export(json!([
            session(reading(1, json!([]), false)),
            session(reading(9, json!([]), true)),
            session(reading(1, json!([mark(21, 1, true)]), true)),
            session(reading(2, json!([mark(21, 4, true)]), true)),
        ])));
        for part in
            ["4 problems", "IsCurrent", "session 2, contest 9", "no candidate", "does not offer"]
        {
            assert!(message.contains(part), "{message}");
        }
        let alone =
            read(&dominion_json::READER, &[("CvrExport.json", r#"{"Sessions": []}"#.into())]);
        assert!(refusal(alone).contains("no ContestManifest.json"));
    }
}

mod verity {
    use super::*;

    fn option(name: &str, value: &str) -> String {
        format!("<Option><Name>{name}</Name><Id>{name}</Id><Value>{value}</Value></Option>")
    }

    fn write_in(status: &str) -> String {
        let data = format!("<Text>I am Jo</Text><WriteInDataStatus>{status}</WriteInDataStatus>");
        format!("<Option><Id>w</Id><Value>1</Value><WriteInData>{data}</WriteInData></Option>")
    }

    fn card(name: &str, options: &[String], flags: &str) -> String {
        let contest = format!(
            "<Contest><Name>{name}</Name><Id>c</Id><Options>{}</Options>{flags}</Contest>",
            options.concat()
        );
        format!("<Cvr><Contests>{contest}</Contests><BatchNumber>4</BatchNumber></Cvr>")
    }

    #[test]
    fn flags_and_write_ins_are_honoured_and_vote_for_is_implied() {
        let two = [option("Ann", "1"), option("Bo", "1")];
        let files = [
            ("1.xml", card("C", &two[..1], "<Undervotes>1</Undervotes>")),
            ("2.xml", card("C", &[&two[..], &[option("Cy", "1")]].concat(), "<Overvoted/>")),
            ("3.xml", card("C", &[write_in("Unresolved"), write_in("Resolved")], "")),
            ("4.xml", card("C", &[write_in("Rejected"), option("Bo", "1")], "")),
            ("5.xml", card("C", &two, "<InvalidVote/>")),
            ("5.xml.sig.xml", "<Signature/>".into()),
        ];
        let deck = read(&hart::READER, &files).unwrap();
        assert_eq!(marks(&deck.contests[0]), ["Ann", "!", "Write-in Write-in", "Bo", ""]);
        assert_eq!(deck.contests[0].implied_vote_for, Some(2));
        assert!(!format!("{deck:?}").contains("I am Jo"));
    }

    #[test]
    fn ranks_stand_and_contests_that_share_an_id_stay_apart() {
        let files = [
            ("1.xml", card("R", &[option("Ann", "110"), option("Bo", "100")], "<Overvoted/>")),
            ("2.xml", card("R", &[], "<Undervotes>3</Undervotes>")),
            ("3.xml", card("S", &[option("Cy", "1")], "")),
        ];
        let deck = read(&hart::READER, &files).unwrap();
        assert_eq!(marks(&deck.contests[0]), ["Ann@1 Bo@1 Ann@2", ""]);
        assert_eq!((deck.contests[0].ranks, deck.contests[0].implied_vote_for), (Some(3), Some(1)));
        assert_eq!(marks(&deck.contests[1]), ["Cy"]);
    }

    #[test]
    fn the_report_of_scans_gives_printed_ids_and_tabulators() {
        let export = |rows: &str| {
            let card = |guid| {
                card("C", &[], "").replace("</Cvr>", &format!("<CvrGuid>{guid}</CvrGuid></Cvr>"))
            };
            let report = format!("#FormatVersion 1\n#Workstation,UniqueIdentifier,CvrId\n{rows}");
            read(
                &hart::READER,
                &[("1.xml", card("ab")), ("2.xml", card("cd")), ("scans.csv", report)],
            )
        };
        let deck = export("W1,P9,AB\nW1,P9,AB\nW1,P8,\n").unwrap();
        assert_eq!(cards(&deck), ["P9 W1/4", "cd /4"]);
        assert!(
            deck.legend.finish(crate::import::legend::Input::Cvrs).1[0]
                .contains("no printed id for 1 card")
        );
        assert!(refusal(export("W1,P9,ab\nW1,P8,ab\n")).contains("line 4"));
    }

    #[test]
    fn every_bad_card_is_reported() {
        let good = card("C", &[], "");
        let files = [
            ("1.xml", good[..40].into()),
            ("2.xml", card("C", &[option("Ann", "x")], "")),
            ("3.xml", String::new()),
        ];
        let message = refusal(read(&hart::READER, &files));
        for part in ["3 problems", "1.xml is cut off", "2.xml: \"x\"", "3.xml is cut off"] {
            assert!(message.contains(part), "{message}");
        }
    }
}

mod standard {
    use super::*;

    fn definitions(variation: &str) -> Value {
        let selections = json!([
            {"@id": "a", "CandidateIds": ["p", "q"]},
            {"@id": "b", "PartyIds": ["g"]},
            {"@id": "c", "Selection": "Yes"},
            {"@id": "d", "Selection": "q"},
            {"@id": "w", "IsWriteIn": true},
        ]);
        let contests = json!([
            {"@id": "x", "Name": "Mayor", "VoteVariation": variation, "VotesAllowed": 3, "ContestSelection": selections},
            {"@id": "y", "Name": "MAYOR"},
        ]);
        let candidates = json!([{"@id": "p", "Name": "Ann"}, {"@id": "q", "Name": "Bo"}]);
        let election = json!([{"Candidate": candidates, "Contest": contests}]);
        json!({"@type": "CVR.CastVoteRecordReport", "Election": election, "Party": [{"@id": "g", "Name": "Green"}]})
    }

    fn report(variation: &str, records: Value) -> Result<Deck> {
        let mut report = definitions(variation);
        report["CVR"] = records;
        read(&nist::READER, &[("report.json", report.to_string())])
    }

    fn mark(id: &str, indication: &str, allocable: &str, rank: Option<u16>) -> Value {
        let position = json!({"HasIndication": indication, "IsAllocable": allocable, "Rank": rank});
        json!({"ContestSelectionId": id, "SelectionPosition": [position]})
    }

    fn snapshot(id: &str, kind: &str, marks: Value) -> Value {
        json!({"@id": id, "Type": kind, "CVRContest": [{"ContestId": "x", "CVRContestSelection": marks}]})
    }

    fn record(marks: Value) -> Value {
        json!({"CurrentSnapshotId": "s", "CVRSnapshot": [snapshot("s", "original", marks)]})
    }

    #[test]
    fn a_mark_counts_if_it_is_indicated_and_not_withheld() {
        let write_in = json!({"SelectionPosition": [{"HasIndication": "yes", "CVRWriteIn": {"Text": "I am Jo"}}]});
        let mut overvote = record(json!([mark("a", "yes", "unknown", None)]));
        overvote["CVRSnapshot"][0]["CVRContest"][0]["Overvotes"] = json!(1);
        let records = json!([
            record(json!([
                mark("a", "yes", "unknown", None),
                mark("b", "yes", "yes", Some(1)),
                mark("c", "no", "unknown", None)
            ])),
            record(json!([
                mark("a", "yes", "no", None),
                mark("c", "yes", "yes", None),
                mark("w", "yes", "yes", None)
            ])),
            record(json!([write_in, mark("d", "yes", "yes", None)])),
            overvote,
        ]);
        let deck = report("n-of-m", records).unwrap();
        assert_eq!(
            marks(&deck.contests[0]),
            ["Ann / Bo Green", "Yes Write-in", "Bo Write-in", "!"]
        );
        assert_eq!((&*deck.contests[0].name, deck.contests[0].vote_for), ("Mayor [x]", Some(3)));
        assert!(!format!("{deck:?}").contains("I am Jo"));
    }

    #[test]
    fn an_overvoted_rank_keeps_its_withheld_marks() {
        let ranking = [("b", "no", 1), ("c", "no", 1), ("c", "yes", 2), ("w", "no", 3)];
        let ranking = ranking.map(|(id, allocable, rank)| mark(id, "yes", allocable, Some(rank)));
        let deck = report("rcv", json!([record(json!(ranking))])).unwrap();
        assert_eq!(marks(&deck.contests[0]), ["Green@1 Yes@1 Yes@2"]);
        assert_eq!(deck.contests[0].vote_for, Some(1));
    }

    #[test]
    fn the_current_snapshot_counts_and_definitions_may_be_in_another_file() {
        let snapshots = [("s", "original", "b"), ("t", "modified", "c"), ("u", "interpreted", "w")]
            .map(|(id, kind, choice)| {
                snapshot(id, kind, json!([mark(choice, "yes", "yes", None)]))
            });
        let record = json!({"CurrentSnapshotId": "t", "CVRSnapshot": snapshots, "BallotAuditId": "P1", "BatchId": 6});
        let files = [
            ("1.json", json!({"CVR": [record]}).to_string()),
            ("2.json", definitions("n-of-m").to_string()),
        ];
        let deck = read(&nist::READER, &files).unwrap();
        assert_eq!(
            (marks(&deck.contests[0]), cards(&deck)),
            (vec!["Yes".into()], vec!["P1 /6".into()])
        );
        let two_elections = [("1.json", definitions("rcv").to_string()), files[1].clone()];
        assert!(refusal(read(&nist::READER, &two_elections)).contains("second, different way"));
    }

    #[test]
    fn every_bad_record_is_reported() {
        let other_contest =
            json!({"@id": "t", "Type": "original", "CVRContest": [{"ContestId": "y"}]});
        let records = json!([
            {"CurrentSnapshotId": "t", "CVRSnapshot": [snapshot("s", "original", json!([]))]},
            {"CurrentSnapshotId": "s", "CVRSnapshot": [snapshot("s", "original", json!([])), other_contest]},
            record(json!([mark("z", "yes", "yes", None)])),
            record(json!([mark("a", "perhaps", "yes", None)])),
            record(json!([mark("a", "yes", "yes", Some(2))])),
        ]);
        let message = refusal(report("plurality", records));
        for part in [
            "5 problems",
            "which of its snapshots",
            "several original",
            "CVR 3: \"z\" in x",
            "perhaps",
            "a rank",
        ] {
            assert!(message.contains(part), "{message}");
        }
    }
}
