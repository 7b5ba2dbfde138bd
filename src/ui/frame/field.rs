//! A form's fields. Each keeps what was typed in it, and shows any refusal that it caused.

use maud::{Markup, html};

use super::{Form, said, shown, wording};

pub struct Field<'a> {
    form: &'a Form,
    name: &'a str,
    label: &'a str,
    hint: &'a str,
    /// Shown until something has been sent for it.
    usual: &'a str,
}

impl Form {
    pub fn field<'a>(&'a self, name: &'a str, label: &'a str) -> Field<'a> {
        Field { form: self, name, label, hint: "", usual: "" }
    }

    /// The field that stands for one of the commands' options, under the label that messages give it.
    pub fn option<'a>(&'a self, name: &'a str) -> Field<'a> {
        self.field(name, wording::label_of(name).unwrap_or(name))
    }
}

impl<'a> Field<'a> {
    pub fn hint(self, hint: &'a str) -> Self {
        Self { hint, ..self }
    }

    pub fn usually(self, usual: &'a str) -> Self {
        Self { usual, ..self }
    }

    fn id(&self) -> String {
        format!("field-{}", self.name)
    }

    fn value(&self) -> &str {
        self.form.all(self.name).next().unwrap_or(self.usual)
    }

    /// The hint and the refusal, with their id if there is either, and whether there is a refusal.
    fn notes(&self) -> (Markup, Option<String>, Option<&'static str>) {
        let refusal = self.form.place_refusal(self.name);
        let id = (refusal.is_some() || !self.hint.is_empty()).then(|| self.id() + "-notes");
        let notes = html! {
            @if let Some(id) = &id { div id=(id) {
                @if !self.hint.is_empty() { p.hint { (shown(self.hint)) } }
                @if let Some(text) = &refusal { p.refusal { (said(text)) } }
            } }
        };
        (notes, id, refusal.map(|_| "true"))
    }

    /// Puts the label and the notes above a control, which is given its id, its `aria-describedby`
    /// and its `aria-invalid`.
    pub fn around(
        &self,
        control: impl FnOnce(&str, Option<&str>, Option<&str>) -> Markup,
    ) -> Markup {
        let (notes, described_by, is_invalid) = self.notes();
        html! {
            div.field.refused[is_invalid.is_some()] {
                label for=(self.id()) { (shown(self.label)) }
                (notes)
                (control(&self.id(), described_by.as_deref(), is_invalid))
            }
        }
    }

    /// The same for several controls.
    pub fn group(&self, controls: Markup) -> Markup {
        let (notes, described_by, is_invalid) = self.notes();
        html! {
            fieldset.field.refused[is_invalid.is_some()] id=(self.id()) aria-describedby=[described_by] {
                legend { (shown(self.label)) }
                (notes)
                (controls)
            }
        }
    }

    fn input(&self, kind: &str, mode: Option<&str>, value: &str) -> Markup {
        self.around(|id, described_by, is_invalid| {
            html! {
                input id=(id) name=(self.name) type=(kind) inputmode=[mode] value=(value)
                    autocomplete="off" spellcheck="false" aria-describedby=[described_by]
                    aria-invalid=[is_invalid];
            }
        })
    }

    pub fn text(self) -> Markup {
        self.input("text", None, self.value())
    }

    pub fn number(self) -> Markup {
        self.input("text", Some("numeric"), self.value())
    }

    /// For a figure that has other signs than digits.
    pub fn short(self) -> Markup {
        self.input("text", Some("text"), self.value())
    }

    /// What was typed is put back only if it `is_kept`.
    pub fn secret(self, is_kept: bool) -> Markup {
        self.input("password", None, if is_kept { self.value() } else { "" })
    }

    pub fn lines(self) -> Markup {
        let typed: Vec<_> = self.form.all(self.name).filter(|it| !it.is_empty()).collect();
        self.around(|id, described_by, is_invalid| {
            html! {
                textarea id=(id) name=(self.name) rows="3" aria-describedby=[described_by]
                    aria-invalid=[is_invalid] { (typed.join("\n")) }
            }
        })
    }

    /// One box or button of this field, with its label.
    pub fn choice(&self, kind: &str, value: &str, label: Markup) -> Markup {
        let mut sent = self.form.all(self.name).peekable();
        let is_checked = match sent.peek() {
            None => value == self.usual,
            Some(_) => sent.any(|it| it == value),
        };
        html! {
            label.choice { input type=(kind) name=(self.name) value=(value) checked[is_checked]; span { (label) } }
        }
    }

    pub fn tick(self) -> Markup {
        let (notes, _, is_invalid) = self.notes();
        html! {
            div.field.refused[is_invalid.is_some()] id=(self.id()) {
                (self.choice("checkbox", "yes", shown(self.label)))
                (notes)
            }
        }
    }

    /// Each option is a value and its label.
    pub fn radios<V: AsRef<str>, L: AsRef<str>>(
        self,
        options: impl IntoIterator<Item = (V, L)>,
    ) -> Markup {
        self.group(html! { @for (value, label) in options { (self.choice("radio", value.as_ref(), shown(label))) } })
    }

    pub fn ticks(self, options: impl IntoIterator<Item = impl AsRef<str>>) -> Markup {
        self.group(html! { @for value in options { (self.choice("checkbox", value.as_ref(), shown(&value))) } })
    }
}
