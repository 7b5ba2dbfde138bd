//! Publication: the paper's steps 1 to 5.

use std::collections::BTreeMap;

use zeroize::Zeroizing;

use super::event_files::slug;
use super::shrouding::write_files;
use super::{Office, Proposal, secrets};
use crate::disk;
use crate::election::{Contest, Tally, privacy};
use crate::error::{ErrorKind, REFUSED, Result, bail, ensure};
use crate::files::SaltSecret;
use crate::import::{self, Inputs, Reconciled, Tabulated};
use crate::log::action::{
    Action, FileRef, MissingCvrs, Piece, Publish, Results, SharedContest, Why,
};
use crate::log::{Digest, PublicKey};
use crate::text::{name_key, plural, shell_word};

/// What to publish, and which risks to accept on the record.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct PublishOptions {
    /// The files to read.
    pub inputs: Inputs,
    /// Why cards of the manifest may go without a CVR.
    pub accept_missing_cvrs: Option<String>,
    /// Why contests may be published that fail the privacy test.
    pub accept_privacy_risk: Option<String>,
}

/// Stands for a file that is still to be written.
fn unwritten(path: String) -> FileRef {
    FileRef { path, sha256: Digest([0; 32]), bytes: 0 }
}

impl Office {
    /// Reads the CVRs, and writes the style file and the CCVR files under a fresh salt secret.
    pub fn publish(&self, by: &PublicKey, options: &PublishOptions) -> Result<Proposal> {
        let author = self.party(by)?;
        let place = author.jurisdiction.clone();
        self.state.check_may_publish(author, self.basis.index)?;
        self.home_or_own()?;
        let event_files = self.event_files()?;
        let shared = self.shared_with(place.as_deref())?;
        let reconciled = import::reconcile(&options.inputs, &shared)?;
        let exposures = self.exposures(place.as_deref(), &reconciled);
        refuse_unaccepted(&reconciled, &exposures, options)?;

        let secret = SaltSecret::new(disk::random()?);
        let mut publish = describe(&reconciled, &secret, options);
        publish.privacy_risk.take_if(|_| exposures.is_empty());
        self.propose(by, Action::Publish(Box::new(publish.clone())))?;
        write_files(&event_files, &mut publish, &reconciled, &secret, place.as_deref())?;

        let storage = secrets::storage_file(&reconciled.storage)?;
        publish.aliases = options.inputs.aliases.then(|| Digest::of(&storage));
        let check = publish.secret_check;
        let given_away = omitted_in_vain(&publish, &shared);
        let mut proposal = self.propose(by, Action::Publish(Box::new(publish)))?;
        proposal.secrets = vec![
            (secrets::salts_name(&check), Zeroizing::new(secret.expose().to_vec())),
            (secrets::storage_name(&check), storage.into()),
        ];
        proposal.event_files = Some(event_files);
        proposal.warnings = reconciled.warnings;
        proposal.warnings.extend(given_away);
        proposal.warnings.extend(reconciled.contests.iter().filter_map(on_nearly_every_card));
        proposal.warnings.extend(
            exposures.into_iter().map(|(name, why)| format!("\"{name}\" exposes votes: {why}.")),
        );
        proposal.warnings.extend(
            self.state
                .sampling
                .as_ref()
                .map(|_| "This voids the plan and any seed contributions.".into()),
        );
        Ok(proposal)
    }

    /// The state's contests that a jurisdiction has a part in, and those that it should have none
    /// in.
    fn shared_with(&self, jurisdiction: Option<&str>) -> Result<Vec<SharedContest>> {
        let Some(name) = jurisdiction else { return Ok(Vec::new()) };
        let Some((_, results)) = &self.state.results else {
            bail!(
                REFUSED,
                "the state has not given its results, to which {name}'s names are matched. Get a \
                 newer export once it has run `soba results`."
            )
        };
        Ok(results
            .contests
            .iter()
            .filter(|shared| shared.parts.iter().any(|part| part.jurisdiction == name))
            .cloned()
            .collect())
    }

    /// Each contest that fails the privacy test, by itself or by its difference from an earlier
    /// publication.
    fn exposures(
        &self,
        jurisdiction: Option<&str>,
        reconciled: &Reconciled,
    ) -> Vec<(String, String)> {
        let earlier = self
            .state
            .publications
            .iter()
            .filter(|publication| publication.jurisdiction.as_deref() == jurisdiction);
        let pieces: Vec<_> = earlier
            .flat_map(|p| {
                p.facts.pieces.iter().map(|piece| (p.line, name_key(&piece.contest.name), piece))
            })
            .collect();
        let exposure = |new: &Tabulated| {
            let name = name_key(&new.contest.name);
            let changed = pieces.iter().filter(|(_, earlier, _)| *earlier == name).find_map(
                |(line, _, old)| {
                    let exposure =
                        difference((&old.contest, &old.tally), (&new.contest, &new.tally))?;
                    Some(format!("it differs from the publication of event {line} by {exposure}"))
                },
            );
            privacy::test_tally(&new.tally).map(|exposure| format!("it has {exposure}")).or(changed)
        };
        reconciled
            .contests
            .iter()
            .filter_map(|new| Some((new.contest.name.clone(), exposure(new)?)))
            .collect()
    }

    /// Gives the state's results, which name the jurisdictions of each shared contest.
    pub fn results(&self, by: &PublicKey, inputs: &Inputs) -> Result<Proposal> {
        self.propose(by, Action::Results(Results { contests: Vec::new() }))?;
        let names: Vec<String> =
            self.state.jurisdictions.iter().filter_map(|place| place.name.clone()).collect();
        let mut proposal = self.propose(
            by,
            Action::Results(Results { contests: import::shared_results(inputs, &names)? }),
        )?;
        proposal.warnings.extend(
            self.state
                .sampling
                .as_ref()
                .map(|_| "This voids the plan and any seed contributions.".into()),
        );
        Ok(proposal)
    }
}

/// Tests the votes that were added between two publications, and those that were taken away.
fn difference(old: (&Contest, &Tally), new: (&Contest, &Tally)) -> Option<privacy::Exposure> {
    let mut change = BTreeMap::<String, i64>::new();
    for (sign, (contest, tally)) in [(-1, old), (1, new)] {
        for (selection, cards) in tally.iter() {
            *change.entry(name_key(&contest.describe(selection))).or_default() +=
                sign * i64::from(cards);
        }
    }
    [1, -1].into_iter().find_map(|sign| {
        let groups = change.values().filter_map(|change| u64::try_from(sign * change).ok());
        privacy::test(groups.clone().sum(), groups)
    })
}

/// Where a card holds several choices, selections can differ enough to pass the privacy test and
/// still share one.
fn on_nearly_every_card(Tabulated { contest, tally, .. }: &Tabulated) -> Option<String> {
    let (most, name) = tally.votes(contest).into_iter().zip(&contest.choices).max()?;
    let exposure =
        privacy::test(tally.cards(), [most]).filter(|_| privacy::test_tally(tally).is_none())?;
    Some(format!(
        "Nearly every card in \"{}\" has a vote for {name} ({exposure}), so that vote is not \
         hidden.",
        contest.name
    ))
}

/// The state's totals less the published pieces are the sum of the omitted ones.
fn omitted_in_vain(publish: &Publish, shared: &[SharedContest]) -> Vec<String> {
    let omitted = publish.omitted.iter().filter(|omitted| omitted.why == Why::Privacy);
    let warning = |name| {
        format!(
            "Omitting \"{name}\" hides your totals ONLY IF another jurisdiction omits it too: \
             anyone can subtract the published pieces from the state's totals. Tell the state \
             now, before the others publish."
        )
    };
    omitted
        .map(|omitted| &omitted.name)
        .filter(|&name| shared.iter().any(|it| it.contest.name == *name))
        .map(warning)
        .collect()
}

fn refuse_unaccepted(
    reconciled: &Reconciled,
    exposures: &[(String, String)],
    options: &PublishOptions,
) -> Result<()> {
    let missing = reconciled.rows.without_cvr();
    ensure!(
        missing == 0 || options.accept_missing_cvrs.is_some(),
        ErrorKind::MissingCvrs { cards: missing },
        "the manifest has {} without a CVR. `soba inspect` shows the batches. Correct the files \
         or, to score each such card as not found, give --accept-missing-cvrs REASON.",
        plural(missing, "card")
    );
    if !exposures.is_empty() && options.accept_privacy_risk.is_none() {
        let reasons: String =
            exposures.iter().map(|(name, why)| format!("\n  \"{name}\": {why}")).collect();
        let omit: Vec<_> = exposures
            .iter()
            .map(|(name, _)| format!("--omit-contest {}", shell_word(name)))
            .collect();
        bail!(
            ErrorKind::ExposesVotes,
            "publishing would expose votes, since the style file names the cards of each \
             contest:{reasons}\nLeave these out with {}\nor publish them all the same with \
             --accept-privacy-risk REASON.",
            omit.join(" ")
        );
    }
    Ok(())
}

/// The event, apart from its files' digests.
fn describe(reconciled: &Reconciled, secret: &SaltSecret, options: &PublishOptions) -> Publish {
    let folder = format!("files/{}", secrets::tag(&secret.check()));
    let piece = |(number, Tabulated { contest, reported, tally, .. }): (u32, &Tabulated)| {
        let file = unwritten(format!("{folder}/ccvr-{number:03}-{}.csv", slug(&contest.name)));
        Piece { contest: contest.clone(), reported: reported.clone(), tally: tally.clone(), file }
    };
    let rows = reconciled.rows.without_cvr();
    let reason = options.accept_missing_cvrs.as_deref();
    Publish {
        rows: reconciled.rows.len(),
        style: unwritten(format!("{folder}/styles.csv")),
        manifest: reconciled.manifest.clone(),
        missing_cvrs: reason
            .filter(|_| rows > 0)
            .map(|reason| MissingCvrs { rows, reason: reason.trim().into() }),
        pieces: (1..).zip(&reconciled.contests).map(piece).collect(),
        omitted: reconciled.omitted.clone(),
        mapping: reconciled.mapping.clone(),
        privacy_risk: options.accept_privacy_risk.as_deref().map(|reason| reason.trim().into()),
        aliases: None,
        input: secret.name_input(&reconciled.input_digest),
        secret_check: secret.check(),
    }
}
