//! Tables that fit a phone, and stay light however many rows they have.

use maud::{Markup, html};

use super::prose;
use crate::text::{plain, thousands};

/// A longer table keeps its first and last rows, and folds those between into blocks of plain
/// lines.
const MOST_ROWS: usize = 600;
const END_ROWS: usize = 100;
const BLOCK_ROWS: usize = 1000;

#[derive(Clone, Copy)]
pub enum Column<'a> {
    Text(&'a str),
    /// A name or a few words, which longer text beside it must not squeeze.
    Short(&'a str),
    Number(&'a str),
}

impl<'a> Column<'a> {
    fn heading(self) -> &'a str {
        let (Self::Text(heading) | Self::Short(heading) | Self::Number(heading)) = self;
        heading
    }

    fn class(self) -> Option<&'static str> {
        match self {
            Self::Text(_) => None,
            Self::Short(_) => Some("short"),
            Self::Number(_) => Some("number"),
        }
    }
}

#[derive(Default)]
pub struct Cell {
    /// Each line, with a quieter one beneath it that may be empty.
    lines: Vec<(String, String)>,
    target: Option<String>,
    class: Option<&'static str>,
}

pub fn cell(text: impl ToString) -> Cell {
    Cell::noted([(text.to_string(), String::new())])
}

impl Cell {
    pub fn noted(lines: impl IntoIterator<Item = (String, String)>) -> Self {
        Self { lines: lines.into_iter().collect(), ..Self::default() }
    }

    pub fn linked(self, id: Option<String>) -> Self {
        Self { target: id.map(|id| format!("#{id}")), ..self }
    }

    pub fn styled(self, class: &'static str) -> Self {
        Self { class: Some(class), ..self }
    }

    fn markup(&self) -> Markup {
        html! {
            @for (text, note) in &self.lines {
                div class=[self.class] {
                    @if let Some(target) = &self.target { a href=(target) { (prose(text)) } } @else
                    {
                        (prose(text))
                    }
                }
                @if !note.is_empty() { div.note { (prose(note)) } }
            }
        }
    }

    fn text(&self) -> String {
        let line = |(text, note): &(String, String)| {
            if note.is_empty() {
                plain(text).into()
            } else {
                format!("{} ({})", plain(text), plain(note))
            }
        };
        self.lines.iter().map(line).collect::<Vec<_>>().join("; ")
    }
}

/// On a phone, a table with several columns of words shows each row as a block of labelled values.
pub fn table(
    caption: Option<&str>,
    columns: &[Column],
    rows: impl IntoIterator<Item = Vec<Cell>>,
) -> Markup {
    let rows: Vec<Vec<Cell>> = rows.into_iter().collect();
    let (first, rest) = rows.split_at(if rows.len() > MOST_ROWS { END_ROWS } else { rows.len() });
    let (folded, last) = rest.split_at(rest.len().saturating_sub(END_ROWS));
    let worded = columns.iter().filter(|column| !matches!(column, Column::Number(_))).count();
    let stacked = worded > 1 && columns.len() > 3;
    let row = |cells: &[Cell]| {
        html! {
            tr {
                @for (column, cell) in columns.iter().zip(cells) {
                    td class=[column.class()] data-label=[stacked.then(|| column.heading())] {
                        (cell.markup())
                    }
                }
            }
        }
    };
    html! {
        table.stacked[stacked] {
            @if let Some(caption) = caption { caption { (caption) } }
            thead {
                tr {
                    @for column in columns {
                        th scope="col" class=[column.class()] { (column.heading()) }
                    }
                }
            }
            tbody {
                @for cells in first { (row(cells)) }
                @for (at, block) in folded.chunks(BLOCK_ROWS).enumerate() {
                    tr.folded {
                        td colspan=(columns.len()) {
                            (collapsed(END_ROWS + at * BLOCK_ROWS, block))
                        }
                    }
                }
                @for cells in last { (row(cells)) }
            }
        }
    }
}

fn collapsed(before: usize, rows: &[Vec<Cell>]) -> Markup {
    html! {
        details {
            summary {
                "Rows " (thousands(before + 1)) " to " (thousands(before + rows.len()))
                ": open to read or print"
            }
            pre {
                @for cells in rows {
                    (cells.iter().map(Cell::text).collect::<Vec<_>>().join(" | ")) "\n"
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_table_keeps_every_row_in_few_elements() {
        let rows = (0..100_000).map(|n| vec![cell(format!("[{n}]<"))]);
        let page = table(None, &[Column::Text("Event")], rows).into_string();
        let found = page
            .split('[')
            .skip(1)
            .map(|rest| rest.split_once("]&lt;").unwrap().0.parse::<u32>().unwrap());
        assert!(found.eq(0..100_000));
        assert!(page.matches('<').count() < 4000);
        assert!(page.contains("Rows 101 to 1,100:") && page.contains("Rows 99,101 to 99,900:"));
    }
}
