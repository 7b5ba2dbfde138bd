//! Columns of text.

use console::measure_text_width;

use crate::text::plain;

/// A cell wider than this pushes its own row along, and not every row.
const WIDEST: usize = 80;

/// Lines up rows under the first, their header. Columns that are empty below it are left out, and
/// those that hold only figures go to the right.
pub fn table(rows: &[Vec<String>]) -> Vec<String> {
    let mut lines = vec![String::new(); rows.len()];
    for column in 0..rows.first().map_or(0, Vec::len) {
        let cells: Vec<_> =
            rows.iter().map(|row| plain(row.get(column).map_or("", String::as_str))).collect();
        if cells.iter().skip(1).all(|cell| cell.is_empty()) {
            continue;
        }
        let width = cells
            .iter()
            .map(|cell| measure_text_width(cell))
            .filter(|&width| width <= WIDEST)
            .max()
            .unwrap_or(0);
        let figures = cells.iter().skip(1).all(|cell| {
            cell.len() < 2 || !cell.contains(|c: char| !c.is_ascii_digit() && !",.".contains(c))
        });
        for (line, cell) in lines.iter_mut().zip(&cells) {
            let padding = " ".repeat(width.saturating_sub(measure_text_width(cell)));
            *line +=
                &if figures { format!("{padding}{cell}  ") } else { format!("{cell}{padding}  ") };
        }
    }
    lines.iter().map(|line| line.trim_end().to_owned()).collect()
}

#[cfg(test)]
#[test]
fn wide_letters_line_up_and_empty_columns_go() {
    let rows = [["Name", "Box", "Votes"], ["市長", "", "7"], ["Mayor", "", "1,200"]]
        .map(|row| row.map(String::from).to_vec());
    assert_eq!(table(&rows), ["Name   Votes", "市長       7", "Mayor  1,200"]);
}
