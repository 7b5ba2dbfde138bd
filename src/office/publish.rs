//! Publication: the paper's steps 1 to 5.

use zeroize::Zeroizing;

use super::event_files::slug;
use super::exposure::{Leak, omitted_in_vain, on_nearly_every_card};
use super::guide::GuideKey;
use super::shrouding::write_files;
use super::{Office, Proposal, secrets};
use crate::disk;
use crate::error::{ErrorKind, REFUSED, Result, bail, ensure};
use crate::files::SaltSecret;
use crate::import::{self, Inputs, Inspection, Reconciled, Tabulated};
use crate::log::action::{
    Action, ExtraCvrs, FileRef, MissingCvrs, Piece, Publish, Results, SharedContest,
};
use crate::log::{Digest, PublicKey};
use crate::text::{listed, plural, shell_word};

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
    /// Keeps where the cards are stored out of the record, even in sealed form. Boards on other
    /// machines then need the office's printed list.
    pub no_guide: bool,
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
        let secret = SaltSecret::new(disk::random()?);
        let mut publish = describe(&reconciled, &secret, options);
        if !self.state.version.has_additions() {
            publish.pieces.iter_mut().for_each(|piece| piece.order.clear());
        }
        let leaks = self.leaks(place.as_deref(), &publish)?;
        refuse_missing_cvrs(&reconciled, options)?;
        refuse_leaks(&leaks, &publish)?;
        // An accepted risk goes on record only if there is one, or if only the state can tell.
        let is_sure = self.store().is_ok() || self.state.init.follows.is_empty();
        publish.privacy_risk.take_if(|_| leaks.is_empty() && is_sure);
        self.propose(by, Action::Publish(Box::new(publish.clone())))?;
        write_files(
            &event_files,
            self.state.version,
            &mut publish,
            &reconciled,
            &secret,
            place.as_deref(),
        )?;

        let storage = secrets::storage_file(&reconciled.storage)?;
        publish.aliases = options.inputs.aliases.then(|| Digest::of(&storage));
        let check = publish.secret_check;
        let has_guide = self.state.version.has_additions() && !options.no_guide;
        let guide_key = has_guide.then(|| GuideKey::of(&secret));
        if let Some(key) = &guide_key {
            let mut file =
                event_files.create(format!("files/{}/guide.age", secrets::tag(&check)))?;
            file.put(&key.seal(&storage)?)?;
            publish.guide = Some(file.reference());
            file.finish()?;
        }
        let mut given_away = omitted_in_vain(&publish, &shared);
        given_away.extend(publish.pieces.iter().filter_map(on_nearly_every_card));
        let mut proposal = self.propose(by, Action::Publish(Box::new(publish)))?;
        proposal.secrets = vec![
            (secrets::salts_name(&check), Zeroizing::new(secret.expose().to_vec())),
            (secrets::storage_name(&check), storage.into()),
        ];
        proposal.event_files = Some(event_files);
        proposal.guide_key = guide_key;
        proposal.warnings = reconciled.warnings;
        proposal.warnings.extend(given_away);
        if reconciled.extra_cvrs > 0 {
            proposal.warnings.push(format!(
                "{} beyond the manifest's cards will be left out, and will count against every \
                 margin.",
                plural(reconciled.extra_cvrs, "CVR")
            ));
        }
        proposal.warnings.extend(
            leaks
                .iter()
                .map(|Leak { contest, why }| format!("\"{contest}\" exposes votes: {why}.")),
        );
        proposal.warnings.extend(self.voids_plan());
        Ok(proposal)
    }

    /// Compares a publisher's files with each other, and with the state's results.
    pub(crate) fn inspect_for(&self, by: &PublicKey, inputs: &Inputs) -> Result<Inspection> {
        import::inspect_against(inputs, &self.shared_with(self.party(by)?.jurisdiction.as_deref())?)
    }

    /// The state's contests that list a jurisdiction, each with that part alone.
    fn shared_with(&self, jurisdiction: Option<&str>) -> Result<Vec<SharedContest>> {
        let Some(name) = jurisdiction else { return Ok(Vec::new()) };
        let Some((_, results)) = &self.state.results else {
            bail!(
                REFUSED,
                "the state has not given its results, to which {name}'s names are matched. Try again, \
                 with a newer export if you work by files, once it has run `soba results`."
            )
        };
        let with_own_part = |shared: &SharedContest| {
            let part = shared.parts.iter().find(|part| part.jurisdiction == name)?;
            Some(SharedContest { parts: vec![part.clone()], ..shared.clone() })
        };
        Ok(results.contests.iter().filter_map(with_own_part).collect())
    }

    /// The warning for a step that makes the audit plan again, if it has a plan.
    pub(super) fn voids_plan(&self) -> Option<String> {
        self.state
            .sampling
            .as_ref()
            .map(|_| "This voids the plan and any seed contributions.".into())
    }

    /// Gives the state's results, which name the jurisdictions of each shared contest.
    pub fn results(&self, by: &PublicKey, inputs: &Inputs) -> Result<Proposal> {
        self.propose(by, Action::Results(Results { contests: Vec::new() }))?;
        let names: Vec<String> =
            self.state.jurisdictions.iter().filter_map(|place| place.name.clone()).collect();
        let (contests, mut warnings) = import::shared_results(inputs, &names)?;
        warnings.extend(self.changes_to_results(&contests));
        let results = Results { contests };
        let attested =
            self.state.jurisdictions.iter().filter(|it| it.attestation.is_some() && !it.failed());
        let attested = listed(attested.map(|it| it.label()));
        if self.state.voids_oaths(&results) && !attested.is_empty() {
            warnings.push(format!(
                "These results add or rename a contest, so {attested} must attest again."
            ));
        }
        let mut proposal = self.propose(by, Action::Results(results))?;
        proposal.warnings = warnings;
        proposal.warnings.extend(self.voids_plan());
        Ok(proposal)
    }
}

fn refuse_missing_cvrs(reconciled: &Reconciled, options: &PublishOptions) -> Result<()> {
    let missing = reconciled.rows.without_cvr() + reconciled.unscanned;
    ensure!(
        missing == 0 || options.accept_missing_cvrs.is_some(),
        ErrorKind::MissingCvrs { cards: missing },
        "the manifest has {} without a CVR{}. `soba inspect` shows the batches. Correct the files \
         or, to audit those cards too, give --accept-missing-cvrs REASON. Outside a pool, each is \
         then scored as not found.",
        plural(missing, "card"),
        if reconciled.unscanned > 0 { " or subtotals" } else { "" }
    );
    Ok(())
}

pub(super) fn refuse_leaks(leaks: &[Leak], publish: &Publish) -> Result<()> {
    if !leaks.is_empty() && publish.privacy_risk.is_none() {
        let reasons: String =
            leaks.iter().map(|Leak { contest, why }| format!("\n  \"{contest}\": {why}")).collect();
        let omit: Vec<_> = leaks
            .iter()
            .map(|leak| format!("--omit-contest {}", shell_word(&leak.contest)))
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
    let piece = |(number, Tabulated { contest, reported, tally, pools, order, cut, .. }): (
        u32,
        &Tabulated,
    )| {
        let file = unwritten(format!("{folder}/ccvr-{number:03}-{}.csv", slug(&contest.name)));
        Piece {
            contest: contest.clone(),
            reported: reported.clone(),
            tally: tally.clone(),
            file,
            order: order.clone(),
            cut: *cut,
            pools: pools.clone(),
        }
    };
    let missing = |rows: u32| {
        let reason = options.accept_missing_cvrs.as_deref().filter(|_| rows > 0)?;
        Some(MissingCvrs { rows, reason: reason.trim().into() })
    };
    let extra = options.inputs.accept_extra_cvrs.as_deref().filter(|_| reconciled.extra_cvrs > 0);
    Publish {
        rows: reconciled.rows.len(),
        style: unwritten(format!("{folder}/styles.csv")),
        manifest: reconciled.manifest.clone(),
        missing_cvrs: missing(reconciled.rows.without_cvr()),
        unscanned: missing(reconciled.unscanned),
        pieces: (1..).zip(&reconciled.contests).map(piece).collect(),
        omitted: reconciled.omitted.clone(),
        mapping: reconciled.mapping.clone(),
        privacy_risk: options.accept_privacy_risk.as_deref().map(|reason| reason.trim().into()),
        aliases: None,
        guide: None,
        input: secret.name_input(&reconciled.input_digest),
        secret_check: secret.check(),
        extra_cvrs: extra
            .map(|reason| ExtraCvrs { cvrs: reconciled.extra_cvrs, reason: reason.trim().into() }),
        straight_party: options.inputs.straight_party_applied.as_deref().map(|it| it.trim().into()),
    }
}
