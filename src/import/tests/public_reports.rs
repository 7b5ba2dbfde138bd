//! Public CVRs agree with the results that other tabulators drew from them.

use std::path::PathBuf;

use crate::election::{Choice, OnFault, runoff};
use crate::import::{Inputs, inspect, reconcile};
use crate::text::nearest;

fn corpus(name: &str) -> PathBuf {
    crate::testing::shared().join("corpus").join(name)
}

fn json(name: &str) -> serde_json::Value {
    serde_json::from_slice(&std::fs::read(corpus(name)).unwrap()).unwrap()
}

#[test]
#[ignore = "needs the shared corpus"]
fn nist_reports_reconcile_with_their_cvrs() {
    for (election, contests) in [("gen-01", 19), ("prim-01", 30)] {
        for encoding in ["json", "xml"] {
            let cvrs = vec![corpus(&format!("nist/nist-{election}.{encoding}"))];
            let results = Some(corpus(&format!("results/nist-{election}-err.json")));
            let straight_party_applied = Some("The report marks them generated-rules".into());
            let inputs = Inputs { cvrs, results, straight_party_applied, ..Inputs::default() };
            let found = inspect(&inputs).unwrap();
            assert_eq!(
                (found.contests.len(), found.problems, found.suggestions.len()),
                (contests, vec![], 0)
            );
            assert!(
                !found.warnings.iter().any(|warning| warning.contains("differ")),
                "{:?}",
                found.warnings
            );
            for contest in found.contests {
                let mut votes = contest.votes;
                let mut reported = contest.reported.unwrap();
                if contest.name == "County Assessor" {
                    // Eight cards have two write-ins, which the results count twice and a CCVR
                    // once.
                    assert_eq!(
                        (votes.remove("Write-in"), reported.remove("Write-in")),
                        (Some(16), Some(24))
                    );
                }
                assert_eq!(votes, reported, "{}", contest.name);
            }
        }
    }
}

#[test]
#[ignore = "needs the shared corpus"]
fn clarity_detail_agrees_with_its_summary() {
    let totals = |name: &str| {
        let found = inspect(&Inputs { results: Some(corpus(name)), ..Inputs::default() }).unwrap();
        found
            .results
            .unwrap()
            .into_iter()
            .map(|contest| (contest.name, contest.votes))
            .collect::<Vec<_>>()
    };
    let detail = totals("results/colorado-2024-clarity-detailxml.zip");
    let summary = totals("results/colorado-2024-clarity-summary.csv");
    assert_eq!((detail.len(), summary.len()), (295, 295));
    detail.iter().zip(&summary).for_each(|(detail, summary)| assert_eq!(detail, summary));
}

#[test]
#[ignore = "needs the shared corpus"]
fn rctabs_last_rounds_are_reproduced() {
    for (cvrs, name, report, skips_allowed) in [
        (
            "dominion-json/alaska-2020-dem",
            "PRESIDENT OF THE UNITED STATES",
            "alaska-2020-dem",
            Some(1),
        ),
        (
            "dominion-json/sf-2020-general-partial",
            "BOARD OF SUPERVISORS DISTRICT 3",
            "sf-2020-general-partial",
            None,
        ),
        ("hart/rctab-travis-test", "CEDAR PARK SCHOOL BOARD", "rctab-travis-test.school", None),
        ("nist/rctab-overvote-test.json", "test set 1", "rctab-overvote-test", None),
        (
            "clearballot/portland-or-test-inline-comma.csv",
            "City of Portland, Auditor",
            "portland-or-test-inline-comma",
            None,
        ),
    ] {
        let mut mapping = tempfile::NamedTempFile::new().unwrap();
        std::io::Write::write_all(&mut mapping, crate::testing::TRAVIS_MAPPING.as_bytes()).unwrap();
        let inputs = Inputs {
            cvrs: vec![corpus(cvrs)],
            mapping: cvrs.starts_with("hart").then(|| mapping.path().into()),
            overvoted_rank: Some(OnFault::Exhaust),
            skips_allowed,
            ..Inputs::default()
        };
        let reconciled = reconcile(&inputs, &[]).unwrap();
        let found = reconciled
            .contests
            .iter()
            .find(|found| found.contest.name.eq_ignore_ascii_case(name))
            .unwrap();
        let report = json(&format!("results/rctab/{report}.json"));
        let mut last = report["results"].as_array().unwrap().last().unwrap()["tally"]
            .as_object()
            .unwrap()
            .clone();
        // RCTab's own entry for marks that it could not place, which no CVR names.
        assert!(last.remove("Invalid").is_none_or(|votes| votes == "0"));
        // RCTab's names were typed into its configuration, and one is misspelled.
        let choice = |name: &str| {
            let choices = &found.contest.choices;
            let name = nearest(name, choices.iter().map(String::as_str)).unwrap();
            Choice::at(choices.iter().position(|choice| choice == name).unwrap())
        };
        let left: Vec<_> = last.keys().map(|name| choice(name)).collect();
        let votes = runoff::round(&found.contest, &found.tally, &left);
        for (name, reported) in &last {
            assert_eq!(
                votes[choice(name).index()].to_string(),
                reported.as_str().unwrap(),
                "{name}"
            );
        }
    }
}

#[test]
#[ignore = "needs the shared corpus"]
fn wrong_rank_rules_show_in_the_last_round() {
    for (cvrs, report, skips_allowed, skips_overvotes) in [
        ("nist/rctab-overvote-test.json", "rctab-overvote-test", None, false),
        ("ess/minneapolis-2017-mayor.xlsx", "minneapolis-2017-mayor", Some(1), true),
    ] {
        let warned = |overvoted_rank| {
            let cvrs = vec![corpus(cvrs)];
            let results = Some(corpus(&format!("results/rctab/{report}.json")));
            let inputs = Inputs {
                cvrs,
                results,
                overvoted_rank: Some(overvoted_rank),
                skips_allowed,
                ..Inputs::default()
            };
            inspect(&inputs)
                .unwrap()
                .warnings
                .iter()
                .any(|warning| warning.contains("In the last round"))
        };
        assert_eq!(
            (warned(OnFault::Exhaust), warned(OnFault::Skip)),
            (skips_overvotes, !skips_overvotes),
            "{report}"
        );
    }
}
