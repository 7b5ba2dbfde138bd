//! Each write, sync and rename of each appending command fails in turn.

use std::path::Path;

use super::trial::*;
use crate::disk::faults::{Fault, inject};
use crate::disk::files_under;
use crate::log::action::Role;
use crate::office::keys::KeyFile;
use crate::office::*;
use crate::replay::{Evidence, replay};

fn copy(from: &Path, to: &Path) {
    for name in files_under(from).unwrap() {
        std::fs::create_dir_all(to.join(&name).parent().unwrap()).unwrap();
        std::fs::copy(from.join(&name), to.join(&name)).unwrap();
    }
}

/// Tries the command on a copy of the audit at every fault point, and then runs it on the audit
/// itself.
fn at_every_step(trial: &mut Trial, command: impl Fn(&mut Office) -> crate::Result<()>) {
    let before = trial.office.state.lines();
    let secrets = files_under(&trial.path("audit/private")).unwrap();
    for fault in [Fault::Error, Fault::Crash] {
        for nth in 0.. {
            let scratch = tempfile::tempdir().unwrap();
            copy(&trial.path("audit"), scratch.path());
            let mut office = Office::open(scratch.path()).unwrap();
            let injection = inject(scratch.path(), nth, fault);
            let result = command(&mut office);
            let fired = injection.fired();
            let step = format!("{fault:?} at {:?}: {result:?}", injection.steps().get(nth));
            drop((office, injection));

            let mut office = Office::open(scratch.path()).expect(&step);
            let recorded = office.state.lines() - before;
            assert!(recorded <= 1 && (result.is_ok() || fired), "{step}");
            assert!(recorded == 1 || result.is_err(), "an acknowledged event is lost: {step}");
            if recorded == 0 {
                assert_eq!(
                    files_under(&scratch.path().join("private")).unwrap(),
                    secrets,
                    "{step}"
                );
                assert_eq!(
                    files_under(&scratch.path().join("public")),
                    files_under(&trial.path("audit/public")),
                    "{step}"
                );
                command(&mut office).expect(&step);
            }
            assert!(replay(scratch.path(), &Evidence::default()).unwrap().valid, "{step}");
            assert_eq!(
                office.own_jurisdictions().len(),
                office.state.publications.len(),
                "a publication lacks its secret: {step}"
            );
            if !fired {
                assert!(nth > 3, "no steps were seen");
                break;
            }
        }
    }
    command(&mut trial.office).unwrap();
}

fn signed(trial: &mut Trial, key: &KeyFile, operation: impl Operation + Copy) {
    at_every_step(trial, |office| {
        office
            .append(operation(office, &key.key.public())?, std::slice::from_ref(&key.key))
            .map(drop)
    });
}

const SMALL: &[Group] = &[(40, "Mayor:A", None), (10, "Mayor:B", None)];

#[test]
fn the_steps_up_to_the_dice_survive_every_fault() {
    let mut trial = Trial::new(SMALL);
    let official = trial.official.clone();
    let spare = key(trial.root.path(), "spare").key.public();
    let inputs = trial.cards.inputs.clone();
    let exhibits = vec![trial.write("seals.txt", "All intact")];
    signed(&mut trial, &official, |office, by| {
        office.enroll(by, &Enrolment::new("Spare", Role::Observer, spare))
    });
    signed(&mut trial, &official, |office, by| office.revoke(by, spare, "Lost"));
    signed(&mut trial, &official, |office, by| {
        office.publish(by, &PublishOptions { inputs: inputs.clone(), ..PublishOptions::default() })
    });
    signed(&mut trial, &official, |office, by| {
        office.attest(by, &Attestation { exhibits: exhibits.clone(), ..attestation(true) })
    });
    signed(&mut trial, &official, |office, by| office.plan(by, &five_percent()));
    signed(&mut trial, &official, |office, by| office.contribute(by, "words"));
    signed(&mut trial, &official, |office, by| office.dice(by, DICE));
    signed(&mut trial, &official, |office, by| office.abandon(by, "Enough"));
}

#[test]
fn the_steps_after_the_dice_survive_every_fault() {
    let mut trial = Trial::seeded(SMALL, &five_percent());
    let official = trial.official.clone();
    let board = trial.board.clone();
    let exhibit = trial.write("seals.txt", "All intact");
    signed(&mut trial, &official, |office, by| office.draw(by, RoundSize::Enough));
    let file = trial
        .cards
        .readings(&trial.office.pull_list(None, None).unwrap(), &trial.path("readings.csv"));
    signed(&mut trial, &board, |office, by| office.read(by, &file, &ReadOptions::default()));
    signed(&mut trial, &official, |office, by| office.reveal(by, &RevealOptions::default()));
    let note = trial
        .offline(&board, None, "note.json", |office, by| office.note(by, "Seals", &[&exhibit]))
        .unwrap();
    at_every_step(&mut trial, |office| office.submit(&[&note]).map(drop));
    signed(&mut trial, &official, |office, by| office.note(by, "Seen", &[]));
    signed(&mut trial, &official, |office, by| office.order_count(by, "Mayor", "To be sure"));
    signed(&mut trial, &board, |office, by| {
        office.totals(by, &totals(1..=1, &[("A", 39), ("B", 10)], 0))
    });
    signed(&mut trial, &official, |office, by| office.end_count(by, "Mayor", "A card is gone"));
    signed(&mut trial, &official, |office, by| office.close(by));
}

#[test]
fn the_states_results_survive_every_fault() {
    let mut trial = Trial::empty();
    trial.enroll("North clerk", Role::Official, Some("North"));
    let results = Some(trial.write(
        "state.csv",
        "contest,choice,votes,jurisdiction\nMayor,A,6,North\nMayor,B,4,North\n",
    ));
    let official = trial.official.clone();
    signed(&mut trial, &official, |office, by| {
        office.results(by, &Inputs { results: results.clone(), ..Inputs::default() })
    });
}
