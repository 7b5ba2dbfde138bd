//! `inspect`, `publish` and `attest`.

use crate::cli::args::{Attest, AttestResult, Inspect, Publish};
use crate::cli::context::Context;
use crate::cli::terminal;
use crate::disk;
use crate::error::{Result, ensure};
use crate::office::{self, Accounting, Attestation, PublishOptions};

pub fn inspect(context: &Context, args: Inspect) -> Result<()> {
    let mut inputs = args.files.inputs();
    let file = args.write_mapping;
    let inspection = office::inspect(&inputs)?;
    if let Some(mapping) = inspection.suggested_mapping() {
        if disk::exists(&file) {
            terminal::warn(&format!(
                "Some names differ, and {} was left as it is. For fresh suggestions, give \
                 --write-mapping FILE.",
                file.display()
            ));
        } else {
            disk::write_new(&file, mapping.as_bytes(), false)?;
            terminal::warn(&format!(
                "Some names differ. Open {0}, confirm each pair, and inspect again with --mapping \
                 {0}",
                file.display()
            ));
            inputs.mapping = Some(file);
        }
    }
    let command = inspection.publish_command(&inputs).map(|command| {
        vec!["To publish, add --key and your key file to this:".into(), format!("  {command}")]
    });
    // The problems come first, and may have left the screen by now.
    let last_word = command.or_else(|| {
        let see = "These files cannot be published as they are: see the top.".to_owned();
        (!inspection.problems.is_empty()).then(|| vec![see])
    });
    context.show(&inspection, || {
        inspection
            .to_string()
            .lines()
            .map(String::from)
            .chain(last_word.into_iter().flatten())
            .collect()
    })?;
    ensure!(
        !args.check || inspection.problems.is_empty(),
        "these files cannot be published as they are."
    );
    Ok(())
}

pub fn publish(context: &Context, args: Publish) -> Result<()> {
    let Publish { files, accept_missing_cvrs, accept_privacy_risk, no_guide } = args;
    let options = PublishOptions {
        inputs: files.inputs(),
        accept_missing_cvrs,
        accept_privacy_risk,
        no_guide,
    };
    context.step(|office, by| office.publish(by, &options))
}

pub fn attest(context: &Context, args: Attest) -> Result<()> {
    let Attest {
        cards_issued,
        cards_cast,
        cards_spoiled,
        cards_unused,
        voters,
        cards_per_voter,
        seals_checked,
        seals_intact,
        custody,
        ..
    } = args;
    let attestation = Attestation {
        passed: args.result == AttestResult::Passed,
        statement: args.statement,
        accounting: Accounting {
            cards_issued,
            cards_cast,
            cards_spoiled,
            cards_unused,
            voters,
            cards_per_voter,
            seals_checked,
            seals_intact,
            custody,
        },
        explanation: args.explanation,
        exhibits: args.attach,
        local_contests: args.local_contest,
    };
    context.step(|office, by| office.attest(by, &attestation))
}
