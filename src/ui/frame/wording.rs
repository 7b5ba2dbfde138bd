//! The office's messages say what to do in the commands' terms. A page has a field for each of those
//! options and a page for each of those commands, and names that instead.

/// Each option, and the label of its field.
const OPTIONS: [(&str, &str); 33] = [
    ("accept-extra-cvrs", "Why some batches have extra CVRs"),
    ("accept-missing-cvrs", "Why some cards have no CVR"),
    ("accept-privacy-risk", "Why you accept the risk to privacy"),
    ("affiliation", "Affiliation"),
    ("aliases", "Publish neutral names for batches and cards"),
    ("amend", "Why you are entering this again"),
    ("ballots-table", "ES&S ballots table"),
    ("batch", "Batches"),
    ("cards-cast", "Cards cast"),
    ("contest", "Contests"),
    ("count-column", "The manifest's column that counts cards"),
    ("cut-rare-rankings", "Shorten rare rankings"),
    ("explanation", "Why the figures do not add up"),
    ("format", "The CVRs' format"),
    ("ignore-file", "Files that hold no cards"),
    ("include-missing", "Include the cards that were not found"),
    ("jurisdiction", "Jurisdiction"),
    ("key", "Your key"),
    ("local-contest", "Contests of yours that only resemble the state's"),
    ("manifest", "Ballot manifest"),
    ("mapping", "Table of names that differ"),
    ("max-draws", "Count by hand after this many draws"),
    ("method", "Method"),
    ("omit-contest", "Contests to leave out"),
    ("overvoted-rank", "A rank with several marks"),
    ("pool", "Batches whose cards are shuffled"),
    ("repeated-candidate", "A candidate who is ranked again"),
    ("results", "Reported results"),
    ("skips-allowed", "Skipped ranks in a row that are passed over"),
    ("straight-party-applied", "How you know that straight-party votes are in the CVRs"),
    ("subtotals", "Batch subtotals"),
    ("trust-cvr-counts", "Trust the CVRs for how many cards hold each contest"),
    ("vote-for", "Marks that a contest allows"),
];

/// The start of each command, and the page that does its work.
const COMMANDS: [(&str, &str); 14] = [
    ("attest", "Attest"),
    ("checkpoint", "The seed ceremony"),
    ("draw", "Draw"),
    ("enroll", "People"),
    ("hand-count", "Order a hand count"),
    ("init", "Begin an audit"),
    ("inspect", "Publish"),
    ("keygen", "Make a key"),
    ("plan", "Plan"),
    ("publish", "Publish"),
    ("pull-list", "Pull lists"),
    ("results", "The state's results"),
    ("reveal", "Compare the cards"),
    ("status", "Overview"),
];

/// Advice that has no counterpart word for word.
const PHRASES: [(&str, &str); 5] = [
    (
        "`soba inspect` writes a mapping file: answer yes or no in its column \"confirmed\", and \
         give it with --mapping",
        "Answer under “Names that differ”",
    ),
    (" `soba inspect` shows the batches.", ""),
    (" See `soba attest --help`.", ""),
    ("Did every observer get `soba checkpoint`, or its code", "Did everyone see the code"),
    (
        "If not, answer no, hand it out, and roll again.",
        "If not, do not sign. Show it, and roll again.",
    ),
];

/// The verb before an option or a command, and the one that suits a field or a page.
const VERBS: [(&str, &str); 7] = [
    ("Give it with ", "Choose it under "),
    ("give it with ", "choose it under "),
    ("Give ", "Use "),
    ("give ", "use "),
    ("Run ", "Use "),
    ("run ", "use "),
    ("runs ", "uses "),
];

pub fn label_of(option: &str) -> Option<&'static str> {
    OPTIONS.iter().find(|(name, _)| *name == option).map(|(_, label)| *label)
}

/// The option with which some text begins, and what follows it and its placeholder.
fn option_at(text: &str) -> Option<(&str, &str)> {
    let name = text.strip_prefix("--")?;
    let (name, rest) = name
        .split_at(name.find(|c: char| !c.is_ascii_lowercase() && c != '-').unwrap_or(name.len()));
    let after = [" REASON", " NAME", " TEXT", " FILE"].iter().find_map(|it| rest.strip_prefix(it));
    label_of(name).map(|_| (name, after.unwrap_or(rest)))
}

fn command_at(text: &str) -> Option<(&'static str, &str)> {
    let (command, rest) = text.strip_prefix("`soba ")?.split_once('`')?;
    COMMANDS.iter().find(|(start, _)| command.starts_with(start)).map(|(_, page)| (*page, rest))
}

pub fn first_option(message: &str) -> Option<&str> {
    message.match_indices("--").find_map(|(at, _)| Some(option_at(&message[at..])?.0))
}

pub fn reworded(message: &str) -> String {
    let mut message =
        PHRASES.iter().fold(message.to_owned(), |text, (old, new)| text.replace(old, new));
    if let Some(at) = message.find("Next: soba ") {
        message.replace_range(at.., "The overview shows what comes next.");
    }
    let (mut text, mut rest) = (String::new(), &*message);
    while let Some(next) = rest.chars().next() {
        let field = option_at(rest)
            .and_then(|(name, after)| Some((format!("“{}”", label_of(name)?), after)));
        let page = || command_at(rest).map(|(page, after)| (format!("the page “{page}”"), after));
        let Some((instead, after)) = field.or_else(page) else {
            text.push(next);
            rest = &rest[next.len_utf8()..];
            continue;
        };
        if let Some((old, new)) = VERBS.iter().find(|(old, _)| text.ends_with(old)) {
            text.replace_range(text.len() - old.len().., new);
        }
        text += &if text.ends_with(". ") { as_sentence(&instead) } else { instead };
        rest = after;
    }
    // A terminal puts "soba:" before a message, so many begin in lower case. A name must not change.
    let first_word = text.split(' ').next().unwrap_or_default();
    if first_word.bytes().all(|byte| byte.is_ascii_lowercase()) { as_sentence(&text) } else { text }
}

fn as_sentence(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

#[cfg(test)]
#[test]
fn options_and_commands_become_fields_and_pages_and_names_stay() {
    for (message, expected) in [
        (
            "it is small. Give --accept-privacy-risk REASON.",
            "It is small. Use “Why you accept the risk to privacy”.",
        ),
        (
            "cvr.csv holds results. Give it with --results",
            "cvr.csv holds results. Choose it under “Reported results”",
        ),
        (
            "\"A--pools\" is late. Run `soba publish` first.",
            "\"A--pools\" is late. Use the page “Publish” first.",
        ),
        (
            "no card is drawn. Next: soba draw",
            "No card is drawn. The overview shows what comes next.",
        ),
    ] {
        assert_eq!(reworded(message), expected);
    }
    assert_eq!(first_option("See --json, --max-draws or --contest."), Some("max-draws"));
}
