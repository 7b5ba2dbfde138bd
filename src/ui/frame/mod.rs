//! What all pages are made of: forms and their fields, the layout around them, and their wording.

mod field;
mod form;
mod layout;
mod wording;

use std::io::Read;

use maud::{Markup, html};

pub use field::Field;
pub use form::{Beside, Checked, Form, Refusal};
pub use layout::respond;
pub use wording::reworded;

use crate::report::page::BASE_STYLE;
pub use crate::report::page::shown;

pub const SCRIPT: &str = include_str!("ui.js");

pub fn style() -> String {
    [BASE_STYLE, crate::report::STYLE, include_str!("ui.css")].concat()
}

pub enum Reply {
    Page(Page),
    /// On to another route.
    Go(String),
    /// A whole page of its own, such as a list to print.
    Document(String),
    Download {
        name: String,
        bytes: Box<dyn Read + Send>,
        length: u64,
    },
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Text,
    /// The browser fetches it again every few seconds.
    Live,
    Form,
    /// A form in large type, for a room to read.
    Projected,
}

pub struct Page {
    title: String,
    body: Markup,
    kind: Kind,
    status: u16,
}

impl Page {
    fn new(kind: Kind, title: &str, body: Markup) -> Self {
        Self { title: title.into(), body, kind, status: 200 }
    }

    pub fn text(title: &str, body: Markup) -> Self {
        Self::new(Kind::Text, title, body)
    }

    pub fn live(title: &str, body: Markup) -> Self {
        Self::new(Kind::Live, title, body)
    }

    /// The whole body is one form, which is sent to the page's own route.
    pub fn form(title: &str, body: Markup) -> Self {
        Self::new(Kind::Form, title, body)
    }

    pub fn projected(title: &str, body: Markup) -> Self {
        Self::new(Kind::Projected, title, body)
    }

    pub fn trouble(status: u16, title: &str, why: &str) -> Self {
        let body = html! {
            p.notice.bad { (said(why)) }
            p.buttons { (button_link("./", "Go to the overview")) a.button.second href="leave" { "Sign out, or change audit" } }
        };
        Self { status, ..Self::text(title, body) }
    }
}

impl From<Page> for Reply {
    fn from(page: Page) -> Self {
        Self::Page(page)
    }
}

impl Reply {
    pub fn home() -> Self {
        Self::Go("./".into())
    }

    pub fn download(name: &str, bytes: Vec<u8>) -> Self {
        let length = bytes.len() as u64;
        Self::Download { name: name.into(), bytes: Box::new(std::io::Cursor::new(bytes)), length }
    }
}

/// A route with a query.
pub fn link(route: &str, query: &[(&str, &str)]) -> String {
    let query = form_urlencoded::Serializer::new(String::new()).extend_pairs(query).finish();
    format!("{route}?{query}")
}

pub fn button_link(href: &str, label: &str) -> Markup {
    html! { a.button href=(href) download[["public-key", "checkpoint"].contains(&href)] { (label) } }
}

/// A form's own button, and others that each send a field of their name.
pub fn buttons(main: &str, others: &[(&str, &str)]) -> Markup {
    html! {
        p.buttons {
            button { (main) }
            @for (name, label) in others { button.second name=(name) value="yes" { (label) } }
        }
    }
}

/// One of the office's messages, as a page puts it.
pub fn said(message: &str) -> Markup {
    html! {
        @for (at, line) in reworded(message).lines().enumerate() {
            @if at > 0 { br; }
            bdi dir="ltr" { (crate::text::plain(line)) }
        }
    }
}

/// A table whose cells are ready. A heading that ends in `#` is of a column of numbers.
pub fn table(headings: &[&str], rows: impl IntoIterator<Item = Vec<Markup>>) -> Markup {
    let is_number = |at: usize| headings.get(at).is_some_and(|heading| heading.ends_with('#'));
    html! {
        table {
            thead { tr { @for (at, heading) in headings.iter().enumerate() {
                th.number[is_number(at)] scope="col" { (heading.trim_end_matches('#')) }
            } } }
            tbody { @for row in rows { tr { @for (at, cell) in row.iter().enumerate() {
                td.number[is_number(at)] { (cell) }
            } } } }
        }
    }
}
