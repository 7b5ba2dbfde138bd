//! Checks 23 to 28: what only evidence from outside the export can show.

use std::collections::HashSet;

use super::evidence::BeforeRoll;
use super::{Evidence, Examined, Stop};
use crate::audit::{Check, Failure, Logged, State};
use crate::election::PlainForm;
use crate::error::{Error, Result};
use crate::log::{Checkpoint, PublicKey, Tree};
use crate::text::listed;
use crate::words::{Established, KeptEvent, Matched, NotEstablished, cosigned};

#[derive(Debug, Default)]
pub struct Conclusions {
    pub matched: Vec<Matched>,
    pub established: Vec<Established>,
    pub not_established: Vec<NotEstablished>,
}

/// A log that has passed checks 1 to 22, with the evidence to hold it against.
pub struct Weighing<'a> {
    pub evidence: &'a Evidence,
    pub state: &'a State,
    pub tree: &'a Tree,
    /// The export's own.
    pub checkpoint: &'a Checkpoint,
    pub conclusions: &'a mut Conclusions,
}

impl<'a> Weighing<'a> {
    pub fn check(mut self, examined: &mut Examined) -> Result<(), Stop> {
        examined.add(Check::Trust, self.evidence.keys.len());
        self.keys()?;
        examined.add(Check::KeptCheckpoints, self.evidence.checkpoints.len());
        self.checkpoints()?;
        examined.add(Check::Dice, self.evidence.dice.iter().len());
        self.dice()?;
        examined.add(Check::KeptEvents, self.evidence.events.len());
        self.events()?;
        examined.add(Check::BeforeRoll, self.evidence.before_roll.len());
        self.before_roll()?;
        examined.add(Check::Jurisdictions, self.evidence.jurisdictions.len());
        self.jurisdictions()?;
        self.cannot_show(NotEstablished::Paper);
        Ok(())
    }

    fn agrees_with(&mut self, given: Matched) {
        if !self.conclusions.matched.contains(&given) {
            self.conclusions.matched.push(given);
        }
    }

    fn shows(&mut self, fact: Established) {
        self.conclusions.established.push(fact);
    }

    fn cannot_show(&mut self, fact: NotEstablished) {
        self.conclusions.not_established.push(fact);
    }

    /// Check 23.
    fn keys(&mut self) -> Result<(), Failure> {
        let first = &self.state.init.official.key;
        if self.evidence.keys.is_empty() {
            self.cannot_show(NotEstablished::AnyKey);
            return Ok(());
        }
        if !self.evidence.keys.contains(first) {
            let key = first.fingerprint();
            let trusted = listed(self.evidence.keys.iter().map(PublicKey::fingerprint));
            return Err(Check::Trust
                .fails(format!("the first event was signed by key {key}; you trust {trusted}")));
        }
        let signers = self.evidence.signers(self.state);
        let names = |vouched_for| -> Vec<_> {
            signers
                .iter()
                .filter(|it| it.vouched_for == vouched_for)
                .map(|it| it.name.clone())
                .collect()
        };
        self.agrees_with(Matched::Key);
        self.shows(Established::FirstKey { vouched_for: names(true) });
        let holders = names(false);
        if !holders.is_empty() {
            self.cannot_show(NotEstablished::Keys { holders });
        }
        Ok(())
    }

    /// Check 24. A fork is the graver news, so it is looked for before a log that is merely short.
    fn checkpoints(&mut self) -> Result<(), Failure> {
        let kept = &self.evidence.checkpoints;
        kept.iter()
            .try_for_each(|(name, kept)| self.check_signed(kept).map_err(|it| it.at(name)))?;
        kept.iter().try_for_each(|(name, kept)| {
            self.check_no_fork(name, kept).map_err(|it| it.at(name))
        })?;
        let lines = self.tree.len();
        for (name, kept) in kept {
            let events = kept.size;
            if events > lines {
                let found = format!(
                    "it covers {events} events, and this log has only {lines}. The log is stale \
                     or has been cut short."
                );
                return Err(Check::KeptCheckpoints.fails(found).at(name));
            }
            let cosigners = self.cosigners(kept).unwrap_or_default();
            self.agrees_with(Matched::Checkpoints);
            self.shows(Established::History { events, checkpoint: name.clone(), cosigners });
        }
        match kept.iter().map(|(_, kept)| kept.size).max() {
            None => self.cannot_show(NotEstablished::AnyHistory),
            Some(from) if from < lines => self.cannot_show(NotEstablished::History { from }),
            Some(_) if self.state.ending.is_none() => {
                self.cannot_show(NotEstablished::NothingSince)
            }
            Some(_) => {}
        }
        Ok(())
    }

    /// The names of the enrolled or trusted keys that cosigned.
    fn cosigners(&self, checkpoint: &Checkpoint) -> Result<Vec<String>> {
        let parties = &self.state.parties;
        let enrolled =
            parties.all().iter().flat_map(|party| &party.members).map(|member| member.key);
        let known: Vec<PublicKey> = enrolled.chain(self.evidence.keys.clone()).collect();
        let name = |key: PublicKey| match parties.owner(&key) {
            Some(party) => party.name.clone(),
            None => format!("key {}", key.fingerprint()),
        };
        Ok(checkpoint.cosigners(&known)?.into_iter().map(|cosigner| name(cosigner.key)).collect())
    }

    fn check_signed(&self, kept: &Checkpoint) -> Result<(), Failure> {
        if kept.origin != self.checkpoint.origin || !kept.is_signed_by(&self.state.init.ledger_key)
        {
            return Err(Check::KeptCheckpoints.fails(
                "this log's ledger key did not sign it. It is another audit's, or this one was \
                 begun afresh.",
            ));
        }
        self.cosigners(kept).map(drop).map_err(|error| Check::KeptCheckpoints.because(error))
    }

    fn check_no_fork(&self, name: &str, kept: &Checkpoint) -> Result<(), Failure> {
        let mut others = self.evidence.checkpoints.iter().map(|(name, other)| (&**name, other));
        let among_kept =
            others.find(|(_, other)| other.size == kept.size && other.root != kept.root);
        let log_differs = self.tree.root_at(kept.size).is_some_and(|root| root != kept.root);
        let own = log_differs.then_some(("the export's checkpoint", self.checkpoint));
        let Some((other_name, other)) = among_kept.or(own) else { return Ok(()) };
        let [one, two] = [kept, other].map(|it| cosigned(&self.cosigners(it).unwrap_or_default()));
        Err(Check::KeptCheckpoints.fails(format!(
            "this PROVES A FORK. {name}{one} and {other_name}{two} hold different histories of \
             the first {} events, and both are signed by the ledger key {}, which {} named in the \
             first event.",
            kept.size,
            self.state.init.ledger_key.fingerprint(),
            self.state.init.official.name
        )))
    }

    /// Check 25.
    fn dice(&mut self) -> Result<(), Failure> {
        let seen = self.evidence.dice.as_ref();
        let Some((dice, digits)) = self.rolled() else {
            match seen {
                Some(seen) if self.state.ending.is_some() => {
                    return Err(Check::Dice
                        .fails(format!("the log has ended without dice; you saw {seen}")));
                }
                Some(_) => self.cannot_show(NotEstablished::DiceNotEntered),
                None => {}
            }
            return Ok(());
        };
        if let Some(seen) = seen.filter(|seen| *seen != digits) {
            let at = digits.bytes().zip(seen.bytes()).take_while(|(a, b)| a == b).count() + 1;
            return Err(Check::Dice.fails(format!(
                "event {dice} has the dice {digits}; you saw {seen}. They first differ at digit {at}."
            )));
        }
        if seen.is_some() {
            self.agrees_with(Matched::Dice);
        }
        Ok(())
    }

    /// The line of the dice, and their digits.
    fn rolled(&self) -> Option<&'a (u32, String)> {
        self.state.sampling.as_ref()?.dice.as_ref()
    }

    /// Check 26.
    fn events(&mut self) -> Result<(), Stop> {
        for (file, signed) in &self.evidence.events {
            // Anyone can sign a file, so one from a stranger must not make a log invalid.
            let author = self.state.author_of(signed);
            let author = author.map_err(|error| {
                Stop::CannotRun(error.at(format_args!("{file} cannot be used")))
            })?;
            let kept = KeptEvent {
                file: file.clone(),
                noun: signed.event.action.noun(),
                author: author.name.clone(),
            };
            match self.state.events.get(&signed.event.id()) {
                Some(&Logged { line, refused: false }) => {
                    self.agrees_with(Matched::SignedFile);
                    self.shows(Established::Logged { kept, line })
                }
                Some(&Logged { line, refused: true }) => {
                    self.cannot_show(NotEstablished::RightlyRefused { kept, line })
                }
                None if self.state.ending.is_none() => {
                    self.cannot_show(NotEstablished::WillBeLogged { kept })
                }
                None => {
                    let found = format!("{kept} is not in the log, which has ended");
                    return Err(Check::KeptEvents.fails(found).into());
                }
            }
        }
        Ok(())
    }

    /// Check 27, and what it shows with the dice.
    fn before_roll(&mut self) -> Result<(), Failure> {
        let after = self.state.last_steering;
        let dice = self.rolled().map(|&(line, _)| line);
        for (name, kept) in &self.evidence.before_roll {
            let fails = |found: String| Check::BeforeRoll.fails(found).at(name);
            let lines = self
                .lines_covered(kept)
                .map_err(|error| Check::BeforeRoll.because(error).at(name))?;
            match dice {
                Some(dice) if lines > dice.into() => {
                    return Err(fails(format!(
                        "it covers the dice of event {dice}, so it cannot be from before the roll"
                    )));
                }
                Some(_) if lines <= after.into() => {
                    return Err(fails(format!(
                        "event {after} came after it and before the dice, and steers the sample. \
                         Whoever signed that event may have heard the roll."
                    )));
                }
                _ => self.agrees_with(Matched::BeforeRoll),
            }
        }
        let Some(dice) = dice else {
            if !self.evidence.before_roll.is_empty() && self.evidence.dice.is_none() {
                self.cannot_show(NotEstablished::DiceNotGiven);
            }
            return Ok(());
        };
        let just_before = u64::from(after) + 1..=u64::from(dice);
        let kept = self.evidence.checkpoints.iter().find(|(_, it)| just_before.contains(&it.size));
        let declared = self.evidence.before_roll.first().map(|(name, _)| name);
        match (declared.or(kept.map(|(name, _)| name)), &self.evidence.dice) {
            (Some(name), Some(_)) => {
                self.shows(Established::RandomSample { checkpoint: name.clone() })
            }
            _ if declared.is_some() => self.cannot_show(NotEstablished::DiceNotGiven),
            _ => self.cannot_show(NotEstablished::RandomSample { after, dice }),
        }
        Ok(())
    }

    /// How many of this log's lines something kept vouches for.
    fn lines_covered(&self, kept: &BeforeRoll) -> Result<u64> {
        let lines = match kept {
            BeforeRoll::Code(code) => {
                self.state.line_with_code(*code).map(|line| u64::from(line) + 1)
            }
            BeforeRoll::Checkpoint(kept) => {
                self.check_signed(kept).map_err(|failure| failure.error)?;
                (self.tree.root_at(kept.size) == Some(kept.root)).then_some(kept.size)
            }
        };
        lines.ok_or_else(|| {
            let own = self.state.code_before_dice();
            let own = own.map(|code| format!(" Just before its dice, its code was {code}."));
            let found = match kept {
                BeforeRoll::Code(_) => "no step of this record has that code",
                BeforeRoll::Checkpoint(_) => "this log does not extend it",
            };
            Error::new(format!("{found}.{}", own.unwrap_or_default()))
        })
    }

    /// Check 28.
    fn jurisdictions(&mut self) -> Result<(), Failure> {
        let expected = &self.evidence.jurisdictions;
        if expected.is_empty() {
            if self.state.is_statewide() {
                self.cannot_show(NotEstablished::AllJurisdictions);
            }
            return Ok(());
        }
        let enrolled: Vec<_> =
            self.state.jurisdictions.iter().filter_map(|it| it.name.clone()).collect();
        let strangers = not_among(&enrolled, expected);
        let absent = not_among(expected, &enrolled);
        let is_final = self.state.dice_rolled() || self.state.ending.is_some();
        if is_final && !absent.is_empty() {
            return Err(Check::Jurisdictions
                .fails(format!("you expect {}, which the audit never enrolled", listed(absent))));
        } else if !strangers.is_empty() {
            return Err(Check::Jurisdictions.fails(format!(
                "the audit has enrolled {}, which your list lacks",
                listed(strangers)
            )));
        } else if absent.is_empty() {
            self.agrees_with(Matched::Jurisdictions);
            self.shows(Established::Jurisdictions { count: enrolled.len() });
        } else {
            self.cannot_show(NotEstablished::EnrolledYet { names: absent });
        }
        Ok(())
    }
}

fn not_among(names: &[String], others: &[String]) -> Vec<String> {
    let others: HashSet<_> = others.iter().map(|name| PlainForm::of(name)).collect();
    names.iter().filter(|name| !others.contains(&PlainForm::of(name))).cloned().collect()
}
