//! All that `soba` prints and asks. Text is made plain here, so nothing that a user typed can act
//! on a terminal.

use std::io::{self, BufRead as _, IsTerminal as _, Write as _};

use console::{Key, Term, style};
use zeroize::Zeroizing;

use crate::error::{Error, ErrorKind, Result, ensure};
use crate::text::{plain, plain_lines};

const CTRL_C: char = '\u{3}';
const CTRL_D: char = '\u{4}';
const CTRL_U: char = '\u{15}';

/// How many lines the screen shows.
pub fn height() -> usize {
    Term::stderr().size().0.into()
}

/// How many columns it shows.
pub fn width() -> usize {
    Term::stderr().size().1.into()
}

/// Takes what was typed off the screen.
pub fn clear() {
    _ = Term::stderr().clear_screen();
    // And out of the lines that can be scrolled back to.
    if cfg!(unix) {
        _ = write!(io::stderr(), "\x1b[3J");
    }
}

/// Whether a person can see progress.
pub fn is_watched() -> bool {
    io::stderr().is_terminal()
}

/// Whether a person can be asked. Scripts never are.
pub fn is_interactive() -> bool {
    io::stdin().is_terminal() && is_watched()
}

/// Writes a result as it is. A reader that has gone away, as `head` does, is no error.
pub fn raw(bytes: &[u8]) -> Result<()> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(bytes).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::new(format!("cannot print: {error}")))
        }
        _ => Ok(()),
    }
}

/// Prints results, each on exactly one line.
pub fn lines<S: AsRef<str>>(lines: impl IntoIterator<Item = S>) -> Result<()> {
    raw(lines
        .into_iter()
        .map(|line| plain(line.as_ref()).into_owned() + "\n")
        .collect::<String>()
        .as_bytes())
}

/// Tells the user something that is not a result.
pub fn say(message: &str) {
    _ = writeln!(io::stderr(), "{}", plain_lines(message));
}

fn labelled(label: console::StyledObject<&str>, message: &str) {
    let wanted = std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && console::colors_enabled_stderr();
    _ = writeln!(io::stderr(), "{} {}", label.bold().force_styling(wanted), plain_lines(message));
}

pub fn warn(message: &str) {
    labelled(style("Note:").yellow(), message);
}

pub fn error(message: &str) {
    labelled(style("soba:").red(), message);
}

fn stopped() -> Error {
    Error::of(ErrorKind::Stopped, "stopped. Nothing was signed.")
}

/// One line of input, trimmed.
pub fn ask(question: &str) -> Result<String> {
    _ = write!(io::stderr(), "{} ", plain_lines(question));
    let mut answer = Vec::new();
    match io::stdin().lock().read_until(b'\n', &mut answer) {
        Ok(1..) => Ok(String::from_utf8_lossy(&answer).trim().into()),
        _ => {
            say("");
            Err(stopped())
        }
    }
}

/// Asks until the answer is yes or no. Neither is preselected.
pub fn yes_or_no(question: &str) -> Result<bool> {
    loop {
        match &*ask(&format!("{question} (yes/no)"))?.to_lowercase() {
            "y" | "yes" => return Ok(true),
            "n" | "no" => return Ok(false),
            _ => say("Type yes or no."),
        }
    }
}

pub fn confirm(question: &str) -> Result<()> {
    yes_or_no(question)?.then_some(()).ok_or_else(stopped)
}

/// Input that is not shown.
pub fn ask_secret(question: &str) -> Result<Zeroizing<String>> {
    ensure!(
        is_interactive(),
        "a passphrase is needed. In a script, set SOBA_PASSPHRASE or give --passphrase-file FILE."
    );
    _ = write!(io::stderr(), "{} ", plain(question));
    // Key by key, since Ctrl-C in the middle of a hidden line would leave the terminal without its
    // echo.
    let terminal = Term::stderr();
    let mut secret = Zeroizing::new(String::with_capacity(256));
    let finished = loop {
        match terminal.read_key_raw() {
            Ok(Key::Enter) => break true,
            Ok(Key::CtrlC | Key::Char(CTRL_C | CTRL_D)) | Err(_) => break false,
            Ok(Key::Backspace) => _ = secret.pop(),
            Ok(Key::Char(CTRL_U)) => secret.clear(),
            Ok(Key::Tab) => secret.push('\t'),
            Ok(Key::Char(typed)) => secret.push(typed),
            Ok(_) => {}
        }
    };
    say("");
    finished.then_some(secret).ok_or_else(stopped)
}
