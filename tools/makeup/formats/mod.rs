//! Writes a made-up election in any format of CVRs, with its manifest and results.

mod clear_ballot;
mod dominion_csv;
mod dominion_json;
pub mod election;
mod ess;
mod hart;
mod marks;
mod nist_json;
mod nist_xml;
mod output;

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use election::Election;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    DominionCsv,
    DominionJson,
    EssCsv,
    EssXlsx,
    Hart,
    ClearBallot,
    NistJson,
    NistXml,
    Marks,
}

pub struct Files {
    pub cvrs: PathBuf,
    pub ballots_table: Option<PathBuf>,
    pub manifest: PathBuf,
    pub results: PathBuf,
}

pub fn write(election: &Election, format: Format, folder: &Path) -> io::Result<Files> {
    let extension = match format {
        Format::DominionCsv | Format::EssCsv | Format::ClearBallot | Format::Marks => "csv",
        Format::DominionJson | Format::Hart => "zip",
        Format::EssXlsx => "xlsx",
        Format::NistJson => "json",
        Format::NistXml => "xml",
    };
    std::fs::create_dir_all(folder)?;
    let cvrs = folder.join("cvr").with_extension(extension);
    let mut ballots_table = None;
    match format {
        Format::DominionCsv => output::file(&cvrs, |out| dominion_csv::write(election, out)),
        Format::DominionJson => output::zip(&cvrs, |zip| dominion_json::write(election, zip)),
        Format::Hart => output::zip(&cvrs, |zip| hart::write(election, zip)),
        Format::ClearBallot => output::file(&cvrs, |out| clear_ballot::write(election, out)),
        Format::NistJson => output::file(&cvrs, |out| nist_json::write(election, out)),
        Format::NistXml => output::file(&cvrs, |out| nist_xml::write(election, out)),
        Format::Marks => output::file(&cvrs, |out| marks::write(election, out)),
        Format::EssCsv | Format::EssXlsx => {
            let kind = if format == Format::EssCsv { ess::Kind::Csv } else { ess::Kind::Xlsx };
            ess::write_ballots(
                election,
                kind,
                ballots_table.insert(folder.join("ballots").with_extension(extension)),
            )?;
            ess::write_cvrs(election, kind, &cvrs)
        }
    }?;
    let manifest = folder.join("manifest.csv");
    let results = folder.join("results.csv");
    output::file(&manifest, |out| write_manifest(election, out))?;
    output::file(&results, |out| write_results(election, out))?;
    Ok(Files { cvrs, ballots_table, manifest, results })
}

fn write_manifest(election: &Election, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "Tabulator,Batch Name,Number of Ballots")?;
    election.batches().try_for_each(|batch| {
        writeln!(out, "{},{},{}", batch.tabulator, batch.number, batch.size())
    })
}

fn write_results(election: &Election, out: &mut impl Write) -> io::Result<()> {
    let mut cards: Vec<_> =
        election.contests.iter().map(|contest| vec![0_u64; contest.markings.len()]).collect();
    election
        .cards()
        .flat_map(|card| card.votes)
        .for_each(|(contest, marking)| cards[contest][marking] += 1);
    writeln!(out, "contest,choice,votes,ballots,vote_for")?;
    for (contest, cards) in election.contests.iter().zip(cards) {
        let ballots: u64 = cards.iter().sum();
        for (choice, name) in contest.choices.iter().enumerate() {
            let marked = contest
                .markings
                .iter()
                .zip(&cards)
                .filter(|(marking, _)| contest.counted(marking).contains(&choice));
            let votes: u64 = marked.map(|(_, cards)| cards).sum();
            writeln!(out, "\"{}\",{name},{votes},{ballots},{}", contest.name, contest.vote_for)?;
        }
    }
    Ok(())
}
