//! `soba demo`: a made-up election, audited through the real operations.

mod cast;
mod story;

use std::path::{Path, PathBuf};

use cast::{County, new_key, sign};
pub use story::Story;

use super::terminal;
use crate::Standing;
use crate::disk;
use crate::error::{Error, Result, ensure};
use crate::office::keys::KeyFile;
use crate::office::overview::Owed;
use crate::office::{
    Accounting, Attestation, Enrolment, Inputs, Office, PublishOptions, RoundSize,
};
use crate::practice::{BATCH_SIZE, CARDS, MAYOR, Paper};
use crate::replay::{Evidence, replay};
use crate::text::{plural, shell_word, thousands};
use crate::{Role, Verdict};
use crate::{report, words};

/// Marks a folder as the demo's own, which it may replace.
const MARKER: &str = ".soba-demo";
const COUNTIES: [&str; 9] =
    ["North", "East", "South", "West", "Lake", "Hill", "River", "Forest", "Coast"];
/// A real audit rolls these in public. Fixed ones make every run of the demo tell the same story.
const DICE: &str = "27182818284590452353";

struct Demo {
    story: Story,
    dir: PathBuf,
    /// The folder of whoever keeps the log.
    home: PathBuf,
    office: Office,
    official: KeyFile,
    counties: Vec<County>,
}

fn tell(heading: &str, why: &str) -> Result<()> {
    let mut lines = vec![String::new(), heading.to_owned(), String::from("  ")];
    for word in why.split(' ') {
        match lines.last_mut() {
            Some(line) if line.len() + word.len() < 100 => *line += &format!(" {word}"),
            _ => lines.push(format!("   {word}")),
        }
    }
    terminal::lines(lines)
}

fn did(summary: Result<String>) -> Result<()> {
    terminal::lines([format!("   > {}", summary?)])
}

pub fn run(dir: &Path, story: Story) -> Result<()> {
    clear(dir)?;
    let mut demo = Demo::begin(dir, story)?;
    demo.publish()?;
    demo.seed()?;
    demo.sample()?;
    demo.count_by_hand()?;
    demo.close()
}

fn clear(dir: &Path) -> Result<()> {
    let ours = [
        "audit",
        "export",
        "keys",
        "before-dice",
        "cvr.csv",
        "manifest.csv",
        "results.csv",
        "subtotals.csv",
        "readings",
        "state",
        MARKER,
    ];
    let made: Vec<String> =
        ours.into_iter().map(String::from).chain(COUNTIES.map(str::to_lowercase)).collect();
    let found = if disk::exists(dir) { disk::names_in(dir)? } else { Vec::new() };
    let is_demo = found.iter().any(|name| name == MARKER);
    ensure!(
        is_demo || !found.iter().any(|name| made.contains(name)),
        "{} holds files that are not the demo's. Name a new folder.",
        dir.display()
    );
    found
        .iter()
        .filter(|name| made.contains(name))
        .try_for_each(|name| disk::remove(&dir.join(name)))?;
    disk::create_dirs(dir, false)?;
    disk::write_new(
        &dir.join(MARKER),
        b"Made by `soba demo`, which replaces its own files here each time it runs.\n",
        false,
    )
}

impl Demo {
    fn begin(dir: &Path, story: Story) -> Result<Self> {
        let Story { wrong_outcome, jurisdictions, .. } = story;
        let several = jurisdictions > 1;
        let home = if several { dir.join("state") } else { dir.to_owned() };
        let official = new_key(&home, "official")?;
        let mut counties = Vec::new();
        for (at, name) in COUNTIES.into_iter().take(jurisdictions).enumerate() {
            let folder = if several { dir.join(name.to_lowercase()) } else { dir.to_owned() };
            // In a state, the fault lies in as few counties as can change the outcome.
            let stolen = if wrong_outcome && at < jurisdictions.div_ceil(3) {
                (25 * jurisdictions / jurisdictions.div_ceil(3)) as u32
            } else {
                0
            };
            let clerk = if several { new_key(&folder, "clerk")? } else { official.clone() };
            let board = new_key(&folder, "board")?;
            let paper = Paper::new(at as u64, CARDS, stolen);
            paper.write(&folder, story.equipment(at))?;
            counties.push(County {
                name: several.then(|| name.into()),
                folder,
                paper,
                clerk,
                board,
                handed_in: 0.into(),
            });
        }
        let misread: usize = counties.iter().map(|county| county.paper.misread()).sum();
        let harm = if wrong_outcome {
            "so many that it names Birch as mayor, when the voters chose Alder"
        } else {
            "too few to change any winner"
        };
        tell(
            "A made-up election",
            &format!(
                "{} paper cards hold a race for mayor, two council seats, and a bond that needs \
                 two thirds. The scanner misread {misread} of them: {harm}. Nobody knows that \
                 yet. The audit finds out from a small sample, and keeps the other votes secret.",
                thousands(CARDS * jurisdictions)
            ),
        )?;

        tell(
            "1. Enroll",
            "Every step is signed and chained to the one before, so nothing can later be changed \
             or dropped unseen.",
        )?;
        let name = if several { "State election office" } else { "Election office" };
        let mut office =
            Office::init(&home.join("audit"), "Demonstration election", name, &official.key, &[])?;
        for county in &counties {
            let clerk = county
                .name
                .as_ref()
                .map(|name| (format!("{name} clerk"), Role::Official, &county.clerk));
            let board = (
                county.name.as_ref().map_or("Audit board".into(), |name| format!("{name} board")),
                Role::Board,
                &county.board,
            );
            for (name, role, key) in clerk.into_iter().chain([board]) {
                let enrolment = Enrolment {
                    jurisdiction: county.name.clone(),
                    ..Enrolment::new(&name, role, key.key.public())
                };
                did(sign(&mut office, &official, |office, by| office.enroll(by, &enrolment)))?;
            }
        }
        Ok(Self { story, dir: dir.to_owned(), home, office, official, counties })
    }

    fn public(&self) -> PathBuf {
        self.home.join("audit").join("public")
    }

    fn publish(&mut self) -> Result<()> {
        tell(
            "2. Publish",
            &format!(
                "{} The office is now bound to them. It also attests that the paper is complete and \
                 was kept safe.",
                self.story.publishing()
            ),
        )?;
        if self.counties.len() > 1 {
            let rows: String = self
                .counties
                .iter()
                .map(|county| county.paper.results(county.name.as_deref()))
                .collect();
            let file = self.home.join("results.csv");
            disk::write_new(
                &file,
                format!("contest,choice,votes,ballots,vote_for,threshold,jurisdiction\n{rows}")
                    .as_bytes(),
                false,
            )?;
            did(sign(&mut self.office, &self.official, |office, by| {
                office.results(by, &Inputs { results: Some(file), ..Inputs::default() })
            }))?;
            terminal::lines([
                "   Each county signs in its own folder, and hands in only public files. Its CVRs \
                 and salts stay with it.",
            ])?;
        }
        let public = self.public();
        for county in &self.counties {
            let file = |name| county.folder.join(name);
            let if_written = |name| Some(file(name)).filter(|path| disk::exists(path));
            let inputs = Inputs {
                cvrs: Vec::from_iter(if_written("cvr.csv")),
                subtotals: if_written("subtotals.csv"),
                manifest: Some(file("manifest.csv")),
                results: Some(file("results.csv")),
                ..Inputs::default()
            };
            did(county.sign(&mut self.office, &public, &county.clerk, |office, by| {
                office.publish(by, &PublishOptions { inputs, ..Default::default() })
            }))?;
            let accounting = Accounting {
                cards_cast: Some(CARDS as u32),
                voters: Some(CARDS as u32),
                ..Accounting::default()
            };
            let attestation = Attestation {
                passed: true,
                statement: "The cards match the voters signed in.".into(),
                accounting,
                ..Default::default()
            };
            did(county.sign(&mut self.office, &public, &county.clerk, |office, by| {
                office.attest(by, &attestation)
            }))?;
        }
        Ok(())
    }

    fn seed(&mut self) -> Result<()> {
        tell(
            "3. Plan, and roll the dice",
            "The plan promises that a wrong outcome has at most a 5% chance of passing. An \
             observer adds to the seed and keeps a checkpoint. Only then are the dice rolled, so \
             nobody can steer which cards are drawn.",
        )?;
        let observer = new_key(&self.dir, "observer")?;
        let enrolment = Enrolment::new("Observer", Role::Observer, observer.key.public());
        did(sign(&mut self.office, &self.official, |office, by| office.enroll(by, &enrolment)))?;
        let plan = self.story.plan();
        did(sign(&mut self.office, &self.official, |office, by| office.plan(by, &plan)))?;
        did(sign(&mut self.office, &observer, |office, by| {
            office.contribute(by, "Anything that the office could not foresee")
        }))?;
        disk::write_new(&self.dir.join("before-dice"), &self.office.checkpoint(), false)?;
        did(sign(&mut self.office, &self.official, |office, by| office.dice(by, DICE)))
    }

    fn sample(&mut self) -> Result<()> {
        let (heading, text) = self.story.sampling();
        tell(heading, text)?;
        let public = self.public();
        let mut round = 0;
        while self.office.status().verdict == Verdict::InProgress {
            round += 1;
            did(sign(&mut self.office, &self.official, |office, by| {
                office.draw(by, RoundSize::Enough)
            }))?;
            for county in &self.counties {
                let pulled = self.office.pull_list(county.name.as_deref(), None)?;
                let batches = self.office.batch_list(
                    county.name.as_deref(),
                    crate::office::pull::Share::All,
                    false,
                )?;
                let seen = match (&pulled[..], &batches[..]) {
                    ([], []) => continue,
                    (_, []) => county.paper.read(&pulled),
                    _ => county.paper.count_drawn(&batches),
                };
                let file = county.folder.join("readings").join(format!("round-{round}.csv"));
                disk::create_dirs(disk::parent_of(&file), false)?;
                disk::write_new(&file, seen.as_bytes(), false)?;
                did(county.sign(&mut self.office, &public, &county.board, |office, by| {
                    office.read(by, &file, &Default::default())
                }))?;
                let mut waiting = self.office.waiting().into_iter();
                if waiting.any(|it| {
                    it.jurisdiction == county.name && matches!(it.owed, Owed::Openings { .. })
                }) {
                    did(county.sign(&mut self.office, &public, &county.clerk, |office, by| {
                        office.reveal(by, &Default::default())
                    }))?;
                }
            }
            let p = self
                .office
                .status()
                .contests
                .iter()
                .find_map(|contest| contest.p_value)
                .map_or("not known yet".into(), words::p_value);
            terminal::lines([format!(
                "   After round {round}: {} found, and P is {p}.",
                plural(self.office.discrepancies().len(), "error")
            )])?;
        }
        Ok(())
    }

    fn count_by_hand(&mut self) -> Result<()> {
        if self
            .office
            .status()
            .contests
            .iter()
            .all(|contest| contest.status != Standing::HandCountRequired)
        {
            return Ok(());
        }
        tell(
            "5. Count by hand",
            "The sample could not confirm the race for mayor, where the scanner's errors were. \
             So all its cards are counted, and that count replaces the scanner's. The sample \
             stands for the other contests.",
        )?;
        did(sign(&mut self.office, &self.official, |office, by| {
            office.order_count(by, MAYOR, "The sample did not confirm it")
        }))?;
        let public = self.public();
        for county in &self.counties {
            for first in (0..county.paper.cards() / BATCH_SIZE).step_by(10) {
                did(county.sign(&mut self.office, &public, &county.board, |office, by| {
                    office.totals(by, &county.paper.count(first..first + 10))
                }))?;
            }
        }
        Ok(())
    }

    fn close(mut self) -> Result<()> {
        tell(
            "Close, export, and replay",
            "The export holds only public files. From them alone, a stranger checks every \
             signature, repeats every draw, and works out the verdict afresh. Here is what the \
             observer finds.",
        )?;
        did(sign(&mut self.office, &self.official, |office, by| office.close(by)))?;
        let export = self.dir.join("export");
        let kept = self.dir.join("before-dice");
        let mut evidence = Evidence::default();
        self.office.export(&export)?;
        evidence.trust(self.official.key.public());
        evidence.checkpoint("before-dice", &disk::read_limited(&kept, 1 << 20)?)?;
        evidence.dice(DICE)?;
        let replayed = replay(&export, &evidence)?;
        terminal::raw(format!("\n{}", report::text(&replayed)).as_bytes())?;
        replayed
            .valid
            .then_some(())
            .ok_or_else(|| Error::new("the demo's export did not replay"))?;

        let [export, kept, key, audit, page] = [
            export,
            kept,
            self.official.path.with_added_extension("pub"),
            self.home.join("audit"),
            self.dir.join("report.html"),
        ]
        .map(|path| shell_word(&path.to_string_lossy()));
        let (soba, replay) = match std::env::var_os("CARGO_MANIFEST_DIR") {
            Some(_) => ("cargo run --release --", "cargo run --release --bin soba-replay --"),
            None => ("soba", "soba-replay"),
        };
        terminal::lines([
            String::new(),
            "Try next:".into(),
            format!(
                "  {replay} {export} --trust {key} --checkpoint {kept} --dice {DICE} --report \
                 {page}"
            ),
            format!("  {soba} --audit {audit} log"),
            format!("  {soba} --audit {audit} discrepancies"),
            format!("  {soba} demo --wrong-outcome"),
            format!("  {soba} demo --jurisdictions 3"),
            format!("  {soba} demo --pools"),
            format!("  {soba} demo --method batch"),
        ])
    }
}
