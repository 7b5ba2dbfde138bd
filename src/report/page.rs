//! The shell of a self-contained page, and users' text inside one.

use maud::{DOCTYPE, Markup, PreEscaped, html};

use crate::text::plain;

/// No script runs and nothing is fetched, whatever the page holds.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; base-uri \
     'none'; form-action 'none'";

pub const BASE_STYLE: &str = include_str!("page.css");

/// A whole page. `style` follows the base style sheet, and `body` goes inside `<main>`, where it
/// must have one `<h1>`.
pub fn page(title: &str, style: &'static str, body: Markup) -> String {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta http-equiv="Content-Security-Policy" content=(POLICY);
                meta name="viewport" content="width=device-width, initial-scale=1";
                // Without an icon of its own, a browser asks the server for one.
                link rel="icon" href="data:,";
                title { (plain(title)) }
                style { (PreEscaped(BASE_STYLE)) (PreEscaped(style)) }
            }
            body { main { (body) } }
        }
    };
    page.into_string() + "\n"
}

/// Users' text: it cannot act as markup, reorder the text around it, or widen the page.
pub fn shown(text: impl AsRef<str>) -> Markup {
    html! { bdi { (plain(text.as_ref())) } }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn markup_and_overrides_stay_text() {
        assert_eq!(shown("<b>&\u{202e}").into_string(), "<bdi>&lt;b&gt;&amp;&lt;U+202E&gt;</bdi>");
        assert!(page("</title>", "", html! {}).contains("<title>&lt;/title&gt;</title>"));
    }
}
