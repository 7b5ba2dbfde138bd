//! Quoting for the commands that are printed for people to paste.

/// The text as one word of a command, for the shells of this system.
pub fn shell_word(text: &str) -> String {
    if cfg!(windows) { windows_word(text) } else { posix_word(text) }
}

/// Double quotes are the only ones that both cmd and PowerShell know.
fn windows_word(text: &str) -> String {
    let is_bare = |c: char| c.is_alphanumeric() || "_-./:+\\".contains(c);
    let quoted = |text: &str| {
        // A last backslash would take the closing quote for its own.
        let inner = text.trim_end_matches('\\');
        format!("\"{}\"{}", inner.replace('"', "\"\""), &text[inner.len()..])
    };
    if text.contains(['`', '“', '”', '„']) || text.contains("\\\"") {
        // The two shells disagree on every way to write these.
        "\"TYPE THE NAME HERE\"".into()
    } else if text.contains('$') {
        // PowerShell leaves a dollar sign alone if a quote follows it. It joins quoted pieces only
        // in a word that does not begin with one.
        let rest = text.strip_prefix(is_bare).unwrap_or(text);
        let mut pieces: Vec<_> = rest.split('$').map(quoted).collect();
        if rest.starts_with('$') {
            pieces[0].clear();
        }
        format!("{}{}", &text[..text.len() - rest.len()], pieces.join("$"))
    } else if !text.is_empty() && text.chars().all(is_bare) {
        text.into()
    } else {
        quoted(text.trim_end_matches('\\'))
    }
}

pub fn posix_word(text: &str) -> String {
    if !text.is_empty() && text.chars().all(|c| c.is_alphanumeric() || "_-./:+=@%".contains(c)) {
        text.to_owned()
    } else if text.contains(['"', '$', '`', '\\', '!']) {
        format!("'{}'", text.replace('\'', r"'\''"))
    } else {
        format!("\"{text}\"")
    }
}

#[cfg(test)]
#[test]
fn each_system_gets_a_form_that_its_shells_leave_alone() {
    assert_eq!(posix_word("it's $5"), r"'it'\''s $5'");
    for (text, word) in [
        (r"C:\votes\cvr.csv", r"C:\votes\cvr.csv"),
        (r"C:\Election files\", r#""C:\Election files""#),
        (r#"Ann "Red" Oak & co"#, r#""Ann ""Red"" Oak & co""#),
        ("Bond of $5 million", r#"B"ond of "$"5 million""#),
        ("$(calc)", r#"$"(calc)""#),
        ("a`\"; calc", "\"TYPE THE NAME HERE\""),
    ] {
        assert_eq!(windows_word(text), word);
    }
}
