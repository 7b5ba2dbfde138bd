//! What a form sent, and what is wrong with it.

use std::cell::{Cell, RefCell};
use std::str::FromStr;

use maud::{Markup, html};

use super::wording;
use crate::error::Error;
use crate::typed;

pub type Checked<T> = Result<T, Refusal>;

/// Why a form was not taken, and the field beside which to say so.
#[derive(Clone)]
pub struct Refusal {
    pub field: Option<String>,
    pub text: String,
}

impl Refusal {
    pub fn new(text: impl Into<String>) -> Self {
        Self { field: None, text: text.into() }
    }

    pub fn at(field: &str, text: impl Into<String>) -> Self {
        Self { field: Some(field.into()), text: text.into() }
    }
}

/// Fields have the names of the commands' options, so a message that names an option names its field.
impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        let text = error.to_string();
        Self { field: wording::first_option(&text).map(String::from), text }
    }
}

pub trait Beside<T> {
    /// Puts a refusal beside this field, unless it names another.
    fn beside(self, field: &str) -> Checked<T>;
}

impl<T, E: Into<Refusal>> Beside<T> for Result<T, E> {
    fn beside(self, field: &str) -> Checked<T> {
        self.map_err(|error| {
            let Refusal { field: named, text } = error.into();
            Refusal { field: named.or(Some(field.into())), text }
        })
    }
}

#[derive(Clone, Default)]
pub struct Form {
    /// In the order of their names. A name comes once for each box that was ticked.
    values: Vec<(String, String)>,
    refusal: RefCell<Option<Refusal>>,
    /// Whether the refusal has been shown beside its field.
    is_placed: Cell<bool>,
}

impl Form {
    pub fn parse(encoded: &[u8]) -> Self {
        Self::of(form_urlencoded::parse(encoded).into_owned().collect())
    }

    fn of(mut values: Vec<(String, String)>) -> Self {
        values.sort_by(|a, b| a.0.cmp(&b.0));
        Self { values, ..Self::default() }
    }

    /// A copy with only some of the fields.
    pub fn keeping(&self, is_kept: impl Fn(&str) -> bool) -> Self {
        Self::of(self.values.iter().filter(|(name, _)| is_kept(name)).cloned().collect())
    }

    pub fn with(self, more: impl IntoIterator<Item = (String, String)>) -> Self {
        Self::of(self.values.into_iter().chain(more).collect())
    }

    /// Just as they were typed.
    pub fn all(&self, name: &str) -> impl Iterator<Item = &str> {
        let first = self.values.partition_point(|(other, _)| **other < *name);
        let after = self.values.partition_point(|(other, _)| **other <= *name);
        self.values[first..after].iter().map(|(_, value)| &**value)
    }

    pub fn exactly(&self, name: &str) -> &str {
        self.all(name).next().unwrap_or_default()
    }

    pub fn text(&self, name: &str) -> &str {
        self.exactly(name).trim()
    }

    pub fn has(&self, name: &str) -> bool {
        !self.text(name).is_empty()
    }

    pub fn filled(&self, name: &str) -> Option<String> {
        self.has(name).then(|| self.text(name).replace("\r\n", "\n"))
    }

    pub fn required(&self, name: &str) -> Checked<String> {
        self.filled(name).ok_or_else(|| Refusal::at(name, "This needs an answer."))
    }

    /// Each box that was ticked, and each line that was typed.
    pub fn lines(&self, name: &str) -> Vec<String> {
        let lines = self.all(name).flat_map(str::lines).map(str::trim);
        lines.filter(|line| !line.is_empty()).map(String::from).collect()
    }

    pub fn number<N: FromStr>(&self, name: &str) -> Checked<Option<N>> {
        let wrong = |_| Refusal::at(name, "Type a whole number, such as 0 or 1250.");
        self.has(name).then(|| typed::count(self.text(name)).map_err(wrong)).transpose()
    }

    /// A count, in which an empty field is never taken for 0.
    pub fn figure(&self, name: &str) -> Checked<u32> {
        self.number(name)?.ok_or_else(|| Refusal::at(name, "Type the number, even if it is 0."))
    }

    pub fn parsed<T: FromStr<Err = Error>>(&self, name: &str) -> Checked<Option<T>> {
        let parse =
            || self.text(name).parse().map_err(|it: Error| Refusal::at(name, it.to_string()));
        self.has(name).then(parse).transpose()
    }

    /// The first refusal stands.
    pub fn refuse(&self, refusal: Refusal) {
        self.refusal.borrow_mut().get_or_insert(refusal);
    }

    pub fn refusal(&self) -> Option<Refusal> {
        self.refusal.borrow().clone()
    }

    pub(super) fn is_placed(&self) -> bool {
        self.is_placed.get()
    }

    /// The refusal, if it belongs beside this field.
    pub(super) fn place_refusal(&self, name: &str) -> Option<String> {
        let refusal = self.refusal().filter(|it| it.field.as_deref() == Some(name))?;
        (!self.is_placed.replace(true)).then_some(refusal.text)
    }

    /// Hidden fields that send these values on with the next form.
    pub fn carried(&self, is_carried: impl Fn(&str) -> bool) -> Markup {
        let values = self.values.iter().filter(|(name, _)| !["turn", "edit"].contains(&&**name));
        html! {
            @for (name, value) in values.filter(|(name, _)| is_carried(name)) {
                input type="hidden" name=(name) value=(value);
            }
        }
    }
}
