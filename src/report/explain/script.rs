//! Text with commands in it that a reader can paste into a POSIX shell.

use crate::log::Digest;
use crate::text::{plain, posix_word};

/// Lines that are safe to print.
#[derive(Default)]
pub struct Script(pub String);

impl Script {
    fn line(&mut self, indent: usize, text: &str) {
        self.0 += &format!("{:indent$}{}\n", "", plain(text));
    }

    pub fn heading(&mut self, text: &str) {
        self.0 += if self.0.is_empty() { "" } else { "\n" };
        self.line(0, text);
    }

    pub fn say(&mut self, text: impl AsRef<str>) {
        self.line(2, text.as_ref());
    }

    /// A command, and the one line that it prints.
    pub fn run(&mut self, command: impl AsRef<str>, output: impl ToString) {
        self.line(6, &format!("$ {}", command.as_ref()));
        self.line(6, &output.to_string());
    }

    pub fn hash(&mut self, text: &str) -> Digest {
        let digest = Digest::of(text);
        self.run(format!("{} | sha256sum", printf(text)), format!("{digest}  -"));
        digest
    }
}

/// A command that prints exactly the text. What could not be shown or copied as it is goes as octal
/// bytes.
fn printf(text: &str) -> String {
    if text.bytes().all(|byte| (b' '..=b'~').contains(&byte)) {
        return format!("printf %s {}", posix_word(text));
    }
    let byte = |byte: u8| match byte {
        _ if byte.is_ascii_alphanumeric() || byte == b',' => char::from(byte).to_string(),
        _ => format!("\\{byte:03o}"),
    };
    format!("printf '{}'", text.bytes().map(byte).collect::<String>())
}
