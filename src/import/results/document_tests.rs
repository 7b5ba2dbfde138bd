//! The results that come as JSON or XML.

use serde_json::{Value, json};

use super::{READERS, Totals};
use crate::error::Result;
use crate::import::source;

fn read(text: impl ToString) -> Result<Totals> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, text.to_string()).unwrap();
    let member = &source::members(&[&file])?[0];
    let mut totals = Totals::default();
    let reader =
        READERS.iter().find(|reader| (reader.recognise)(member, &member.head().unwrap())).unwrap();
    (reader.read)(member, &mut totals).map(|()| totals)
}

fn votes(totals: &Totals) -> Vec<(&str, u64)> {
    totals.contests[0].choices.iter().map(|choice| (&*choice.name, choice.votes)).collect()
}

#[test]
fn clarity_gives_each_choices_total_and_not_its_parts() {
    let report = r#"<ElectionResult><Contest key="1" text="Board (Vote For 2)"><VoteType name="Undervotes" votes="9"/>
        <Choice key="1" text="Ann &amp; Bo" totalVotes="1,200"><VoteType name="Mail" votes="700"/></Choice>
        <Choice key="2" text="Cy" totalVotes="0"/></Contest></ElectionResult>"#;
    let totals = read(report).unwrap();
    assert_eq!((&*totals.contests[0].name, totals.contests[0].vote_for), ("Board", Some(2)));
    assert_eq!(votes(&totals), [("Ann & Bo", 1200), ("Cy", 0)]);
    assert!(
        read(report.replace("1,200", "")).unwrap_err().to_string().contains("not a whole number")
    );
}

#[test]
fn nist_counts_each_vote_once() {
    let report = |counts: &[(&str, &str, u64)]| {
        let counts: Vec<Value> = counts
            .iter()
            .map(|(area, kind, count)| json!({"GpUnitId": area, "Type": kind, "Count": count}))
            .collect();
        let name = json!({"Text": [{"Content": "Sí", "Language": "es"}, {"Content": "Yes", "Language": "en-US"}]});
        let contest = json!({"@id": "c", "Name": "M", "ContestSelection": [{"@id": "y", "Selection": name, "VoteCounts": counts}]});
        let areas = [("p", "precinct"), ("q", "precinct"), ("t", "town")]
            .map(|(id, kind)| json!({"@id": id, "Type": kind}));
        let election = json!({"ElectionScopeId": "all", "Contest": [contest]});
        read(
            json!({"@type": "ElectionResults.ElectionReport", "Election": [election], "GpUnit": areas}),
        )
    };
    let precincts = [
        ("p", "early", 1),
        ("p", "total", 3),
        ("p", "absentee", 2),
        ("q", "early", 10),
        ("q", "absentee", 20),
    ];
    assert_eq!(votes(&report(&precincts).unwrap()), [("Yes", 33)]);
    assert_eq!(votes(&report(&[("p", "total", 3), ("all", "total", 40)]).unwrap()), [("Yes", 40)]);
    assert!(
        report(&[("p", "total", 3), ("t", "total", 3)])
            .unwrap_err()
            .to_string()
            .contains("may overlap")
    );
}

#[test]
fn rctab_gives_the_first_and_last_rounds_and_the_winner() {
    let report = |decisions: Value| {
        let first = json!({"round": 1, "tally": {"Ann": "4", "Bo": "3", "Cy": "2"}, "tallyResults": [{"eliminated": "Cy"}]});
        let last =
            json!({"round": 2, "tally": {"Ann": "4", "Bo": "5.0000"}, "tallyResults": decisions});
        read(
            json!({"config": {"contest": "Mayor"}, "results": [first, last], "summary": {"totalNumBallots": "11"}}),
        )
    };
    let totals = report(json!([{"elected": "Bo"}])).unwrap();
    let contest = &totals.contests[0];
    assert_eq!(votes(&totals), [("Ann", 4), ("Bo", 3), ("Cy", 2)]);
    assert_eq!(contest.last_round, [("Ann".into(), 4), ("Bo".into(), 5)]);
    assert_eq!((&contest.winners, contest.ballots), (&["bo".to_owned()].into(), Some(11)));
    assert!(
        report(json!([{"elected": "Bo"}, {"elected": "Ann"}]))
            .unwrap_err()
            .to_string()
            .contains("several seats")
    );
    assert!(report(json!([])).unwrap_err().to_string().contains("elects nobody"));
}
