//! An official who holds every key appends an event that the office's own code would refuse.
//! `tests/python` has the full suite, which tries both verifiers.

use super::trial::*;
use crate::election::{Choice, Row};
use crate::log::action::{Action, Close, Shown, Verdict};
use crate::log::{Line, Time};
use crate::office::*;
use crate::replay::Evidence;

/// Appends the action with a sound signature, chain and checkpoint, and gives the check that replay
/// then names.
fn caught_by(mut trial: Trial, action: Action) -> u8 {
    let state = &trial.office.state;
    let by = trial.official.key.public();
    let forged = Proposal { action, ..trial.office.note(&by, "A stand-in", &[]).unwrap() };
    let signed =
        trial.office.sign(forged, std::slice::from_ref(&trial.official.key)).unwrap().event;
    let line =
        Line::new(state.lines(), Some(state.head().hash), Time::from_unix(0), signed).to_bytes();
    let Record::Ledger(store) = &mut trial.office.record else { panic!("not a ledger") };
    store.append_all(vec![line], None).unwrap();
    trial.replay(&Evidence::default()).failure().expect("the forgery passed").number
}

fn honest(trial: &Trial, operation: impl Operation) -> Action {
    operation(&trial.office, &trial.official.key.public()).unwrap().action
}

#[test]
fn a_chosen_draw_and_a_skipped_ticket() {
    let trial = Trial::seeded(CLEAR, &five_percent());
    let Action::Draw(mut draw) = honest(&trial, |office, by| office.draw(by, RoundSize::Enough))
    else {
        panic!()
    };
    draw.samples[0].rows.swap(0, 1);
    assert_eq!(caught_by(trial, Action::Draw(draw)), 10);

    let trial = Trial::seeded(CLEAR, &per_contest());
    let Action::Draw(mut draw) = honest(&trial, |office, by| office.draw(by, RoundSize::Enough))
    else {
        panic!()
    };
    let skipped: Row = draw.samples[0].rows.remove(3);
    draw.cards.retain(|card| card.row != skipped);
    assert_eq!(caught_by(trial, Action::Draw(draw)), 21);
}

#[test]
fn a_false_selection_and_a_salt_for_another_ballot() {
    for false_selection in [true, false] {
        let mut trial = Trial::seeded(CLEAR, &five_percent());
        let pulled = trial.draw(RoundSize::Enough);
        trial.read(&pulled, None).unwrap();
        let Action::Reveal(mut reveal) =
            honest(&trial, |office, by| office.reveal(by, &RevealOptions::default()))
        else {
            panic!()
        };
        let other = reveal.cards[1].openings[0].shown.clone();
        match &mut reveal.cards[0].openings[0].shown {
            Shown::Opened { selection, .. } if false_selection => {
                *selection = Some([Choice(3)].into_iter().collect())
            }
            shown => *shown = other,
        }
        assert_eq!(caught_by(trial, Action::Reveal(reveal)), 22);
    }
}

#[test]
fn a_plan_after_the_dice_and_an_early_close() {
    let trial = Trial::seeded(CLEAR, &five_percent());
    let plan = trial.office.state.sampling.as_ref().unwrap().plan.clone();
    assert_eq!(caught_by(trial, Action::Plan(plan)), 8);
    assert_eq!(
        caught_by(
            Trial::seeded(CLEAR, &five_percent()),
            Action::Close(Close { verdict: Verdict::Confirmed })
        ),
        15
    );
}
