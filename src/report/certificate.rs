//! A form on which a qualified person can declare how an export was checked.

use crate::replay::Replay;
use crate::report::sentences;
use crate::text::plain;
use crate::words;

const BLANK: &str = "________________________________________";

const PREFACE: &str = "\
DECLARATION OF HOW AN ELECTION AUDIT'S RECORD WAS CHECKED

UNSIGNED TEMPLATE. A program filled in parts 2 to 6. They are nobody's
statement until the declarant has checked them, filled in the blanks and signed.
This form makes no claim about any law, or about what a court will accept.";

const METHOD: &str = "\
The program read the record without changing it. It verified the signatures and
the chain of events, applied the audit's rules to each event, compared the files
with what the events state, and worked out the draws and the verdict afresh. It
stops at the first check that fails.";

/// What `soba-replay --certificate` writes: an unsigned template in plain text, for a valid or an
/// invalid export. `given` describes the export and each piece of outside evidence that the replay
/// was given, one to an item.
pub fn certificate(replay: &Replay, given: &[String]) -> String {
    let blanks = |labels: &[&str]| {
        labels.iter().map(|label| format!("\n{label:<36}{BLANK}")).collect::<Vec<_>>().join("\n")
    };
    let checks = replay
        .checks
        .iter()
        .map(|c| format!("{:>3}. {}: {}", c.number, c.name, sentences::check_result(c)));
    let parts = [
        (
            "The declarant",
            blanks(&[
                "Name",
                "Position and address",
                "Qualifications",
                "Relation to the election or parties",
            ]),
        ),
        ("What the program was given", items(given)),
        ("The record", record(replay)),
        ("The process", format!("Program: {}\n\n{METHOD}", sentences::PROGRAM)),
        ("The checks", checks.collect::<Vec<_>>().join("\n")),
        ("The results", results(replay)),
        (
            "The circumstances",
            blanks(&[
                "I got the export from, and on",
                "I got any outside evidence from",
                "I got or built the program from",
                "I ran it on (computer, date)",
                "Other checks that I made",
            ]),
        ),
        (
            "Declaration",
            "I ran the program named in part 4 on what part 2 lists, and it gave the\nresults in \
             parts 3, 5 and 6.\n"
                .to_owned()
                + &blanks(&["Any wording that is required of me", "Signature", "Date and place"]),
        ),
    ];
    let parts = (1..).zip(parts).map(|(n, (title, body)): (u8, _)| {
        format!("\n\n{n}. {}\n\n{}\n", title.to_uppercase(), body.trim_start_matches('\n'))
    });
    format!("{PREFACE}\n{}", parts.collect::<String>())
}

fn items<S: AsRef<str>>(items: impl IntoIterator<Item = S>) -> String {
    items
        .into_iter()
        .map(|item| format!("- {}", plain(item.as_ref())))
        .collect::<Vec<_>>()
        .join("\n")
}

fn record(replay: &Replay) -> String {
    let digest = replay
        .log_digest
        .map_or("not known, since the check stopped before its end".into(), |d| d.to_string());
    let mut lines = vec![format!("SHA-256 of log.jsonl: {digest}")];
    if let Some((status, state)) = replay.status.as_ref().zip(replay.state.as_ref()) {
        lines.push(format!("Title: {}", status.title));
        lines.push(format!("Audit id: {}", status.audit));
        lines.push(format!("Hash of event {}: {}", status.events.saturating_sub(1), status.head));
        lines.push(format!("First signer's key: {}", state.init.official.key.fingerprint()));
        let published = state.publications.iter().map(|publication| &publication.facts);
        let files = published.flat_map(|facts| {
            [&facts.style].into_iter().chain(facts.pieces.iter().map(|p| &p.file))
        });
        lines.extend(files.map(|file| format!("SHA-256 of {}: {}", file.path, file.sha256)));
    }
    let checkpoint = replay.checkpoint.as_ref().map_or(
        "The export's checkpoint was not verified.".into(),
        |checkpoint| {
            let note = String::from_utf8_lossy(&checkpoint.to_bytes()).into_owned();
            let lines: Vec<_> = note
                .lines()
                .map(|line| format!("    {}", plain(line)).trim_end().to_owned())
                .collect();
            format!("The export's checkpoint:\n\n{}", lines.join("\n"))
        },
    );
    format!("{}\n\n{checkpoint}", items(lines))
}

fn results(replay: &Replay) -> String {
    let Some(status) = &replay.status else {
        let lines = replay.failure().into_iter().flat_map(super::text::failed);
        return lines.map(|line| plain(&line).into_owned()).collect::<Vec<_>>().join("\n");
    };
    let standing: Vec<_> =
        super::text::standing(status).iter().map(|line| plain(line).into_owned()).collect();
    let established = match replay.established.is_empty() {
        true => "- Nothing.".into(),
        false => items(&replay.established),
    };
    format!(
        "The export is valid.{}\n\n{}\n\n{}\n\nEstablished by outside evidence\n{established}\n\n\
         Not established\n{}",
        sentences::as_of(replay).map(|warning| format!(" {warning}")).unwrap_or_default(),
        standing.join("\n"),
        words::extent(status),
        items(replay.not_established.iter().map(String::as_str).chain(sentences::LIMITS)),
    )
}
