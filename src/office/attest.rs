//! Recording the compliance audit.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::{Path, PathBuf};

use super::{Office, Proposal};
use crate::audit::{JurisdictionId, Race};
use crate::election::PlainForm;
use crate::error::{REFUSED, Result, bail};
use crate::import::candidates;
use crate::log::PublicKey;
use crate::log::action::{Accounting, Action, Attest, Publish};
use crate::text::{listed, name_key, plural, shell_word};

/// What the compliance audit found.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Attestation {
    /// Whether the paper can be relied on.
    pub passed: bool,
    /// What was reviewed, and what was found.
    pub statement: String,
    /// The figures of the ballot accounting.
    pub accounting: Accounting,
    /// Why it passes although figures do not add up.
    pub explanation: Option<String>,
    /// Files to publish with it.
    pub exhibits: Vec<PathBuf>,
    /// The jurisdiction's own contests that are not the shared ones that they resemble.
    pub local_contests: Vec<String>,
}

impl Office {
    /// Attests to the current publication of the signer's jurisdiction.
    pub fn attest(&self, by: &PublicKey, attestation: &Attestation) -> Result<Proposal> {
        let Attestation { passed, statement, accounting, explanation, exhibits, .. } =
            attestation.clone();
        let own = self.state.jurisdiction_of(self.party(by)?).ok();
        let local_contests = self.own_contests(own, &attestation.local_contests);
        self.check_fit_to_say(&statement)?;
        let attached =
            self.attach(&exhibits.iter().map(PathBuf::as_path).collect::<Vec<&Path>>())?;
        let explanation = explanation.map(|text| text.trim().into());
        let attest = Attest {
            passed,
            statement: statement.trim().into(),
            accounting,
            explanation,
            exhibits: attached.files.clone(),
            local_contests: local_contests.clone(),
        };
        let mut proposal = attached.onto(self.propose(by, Action::Attest(Box::new(attest)))?);
        if let Some(own) = own.filter(|_| passed && self.state.version.hears_every_jurisdiction()) {
            let mut oath = self.oath_in_words(own, &local_contests)?;
            oath.extend(self.missing_cards_in_words(own, &attestation.accounting));
            proposal.needs_consent = !oath.is_empty();
            proposal.warnings.splice(..0, oath);
        }
        if self.state.version.hears_every_jurisdiction() && !self.state.dice_rolled() {
            proposal.warnings.extend(self.voids_plan());
        }
        if passed && attestation.accounting == Accounting::default() {
            proposal.warnings.push(
                "No ballot accounting figures were given, and the record will show that. See \
                 `soba attest --help`."
                    .into(),
            );
        }
        if !passed && self.state.dice_rolled() {
            proposal.warnings.push(
                "After the dice, a failed compliance audit leaves these contests without an \
                 outcome, for good."
                    .into(),
            );
        }
        Ok(proposal)
    }

    /// Typed names as a jurisdiction's publication spells them, in order.
    fn own_contests(&self, own: Option<JurisdictionId>, typed: &[String]) -> Vec<String> {
        let facts = own.and_then(|id| self.state.jurisdiction(id).facts());
        let spelled = |typed: &String| {
            let mut published = facts.into_iter().flat_map(Publish::contests);
            published.find(|name| name_key(name) == name_key(typed)).unwrap_or(typed).clone()
        };
        typed.iter().map(spelled).collect::<BTreeSet<_>>().into_iter().collect()
    }

    /// What a jurisdiction swears about the shared contests that it has no cards in. It is refused
    /// where one of its own contests looks like one of those.
    fn oath_in_words(&self, own: JurisdictionId, sworn_local: &[String]) -> Result<Vec<String>> {
        let jurisdiction = self.state.jurisdiction(own);
        let name = jurisdiction.label();
        let shared = || self.state.races().iter().filter(|race| race.shared);
        let pieces = || jurisdiction.facts().into_iter().flat_map(|facts| &facts.pieces);
        let is_lacking = |race: &Race| {
            sworn_local.contains(&race.name)
                || race.part(own).is_none_or(|part| part.with_cvr.unwrap_or(0) == 0)
        };
        let lacking: Vec<_> = shared().filter(|race| is_lacking(race)).collect();
        let shared_names: HashSet<_> = shared().map(|race| &race.name).collect();
        let mut words = Vec::new();
        if !lacking.is_empty() {
            let names = listed(lacking.iter().map(|race| format!("\"{}\"", race.name)));
            words.push(format!(
                "By this you swear that no card of {name} holds any of these contests of the \
                 state's: {names}. If one does, do not sign, and tell the state."
            ));
        }
        let lacking: Vec<_> = lacking
            .into_iter()
            .map(|race| (&race.name, candidates(&race.contest.choices)))
            .collect();
        let by_form: HashMap<_, _> =
            shared_names.iter().map(|name| (PlainForm::of(name), name)).collect();
        for local in pieces().map(|piece| &piece.contest) {
            let people = candidates(&local.choices);
            let is_twin = |(name, theirs): &&(&String, _)| {
                **name != local.name && are_mostly_same(&people, theirs)
            };
            let twin = lacking.iter().find(is_twin).map(|(name, _)| name);
            if sworn_local.contains(&local.name) {
                continue;
            } else if shared_names.contains(&local.name) {
                words.extend(twin.map(|twin| {
                    format!(
                        "The state's \"{}\" and \"{twin}\" have the same candidates, and it lists \
                     {name} only in the first. If they are one contest, do not sign: the other \
                     could be confirmed without your cards.",
                        local.name
                    )
                }));
                continue;
            }
            let option = format!("--local-contest {}", shell_word(&local.name));
            if let Some(shared) = by_form.get(&PlainForm::of(&local.name)) {
                words.push(format!(
                    "Your \"{}\" has nearly the name of the state's \"{shared}\", so that one \
                     cannot be confirmed by a sample. If they are one contest, have the state \
                     list {name} in it, and publish again. If they are not, attest with {option}.",
                    local.name
                ));
            } else if let Some(shared) = twin {
                bail!(
                    REFUSED,
                    "your \"{}\" has the candidates of the state's \"{shared}\", in which {name} \
                     has published no cards. If they are one contest, have the state list {name} \
                     in it, and publish again with a mapping. If they are not, say so with \
                     {option}.",
                    local.name
                );
            }
        }
        Ok(words)
    }

    fn missing_cards_in_words(&self, own: JurisdictionId, figures: &Accounting) -> Option<String> {
        let missing = figures
            .cards_cast?
            .checked_sub(self.state.jurisdiction(own).rows())
            .filter(|&cards| cards > 0)?;
        Some(format!(
            "You swear to {} cast but not published. Each counts against every margin, and a \
             contest that they could change cannot be settled, even by hand, unless they are \
             found. If you can, scan them and publish again.",
            plural(missing, "card")
        ))
    }
}

/// Whether two contests share more than half of the shorter list of candidates.
fn are_mostly_same(one: &BTreeSet<String>, other: &BTreeSet<String>) -> bool {
    2 * one.intersection(other).count() > one.len().min(other.len())
}
