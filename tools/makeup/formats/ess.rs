//! ES&S's export and its ballots table, as CSV or as xlsx.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use super::election::{BATCH_CARDS, Contest, Election, Marking};
use super::output::{self, member, packing, xml};

/// How a table is stored.
#[derive(Clone, Copy)]
pub enum Kind {
    Csv,
    Xlsx,
}

pub fn write_cvrs(election: &Election, kind: Kind, path: &Path) -> io::Result<()> {
    let texts = election.texts(|contest, marking| kind.cells(cells(contest, marking)));
    let absent: Vec<_> = election
        .contests
        .iter()
        .map(|contest| kind.cells(headers(contest).iter().map(|_| "")))
        .collect();
    let leading = ["Cast Vote Record", "Precinct", "Ballot Style"].map(String::from);
    let header = kind.cells(leading.into_iter().chain(election.contests.iter().flat_map(headers)));
    let rows = election.cards().map(|card| {
        let mut row = kind.cells([
            card.number.to_string(),
            format!("P{}", card.style),
            format!("Style {}", card.style),
        ]);
        row.extend(texts.row(&card, &absent).map(String::as_str));
        row
    });
    kind.write(path, [header].into_iter().chain(rows))
}

pub fn write_ballots(election: &Election, kind: Kind, path: &Path) -> io::Result<()> {
    let header = ["Cast Vote Record", "Batch", "Ballot Status", "Tabulator CVR", "Machine"];
    let top = [kind.cells(["Ballots"]), kind.cells(["Made-up election"]), kind.cells(header)];
    let rows = election.cards().map(|card| {
        // The counter wraps only between batches, since their size divides a million.
        let printed = format!(
            "{:04}{:06}",
            card.tabulator,
            ((card.batch - 1) * BATCH_CARDS + card.position - 1) % 1_000_000
        );
        kind.cells([
            card.number.to_string(),
            card.batch.to_string(),
            "Not Reviewed".into(),
            printed,
            card.tabulator.to_string(),
        ])
    });
    kind.write(
        path,
        top.into_iter()
            .chain(rows)
            .chain([kind.cells([format!("Total : {}", election.shape.cards)])]),
    )
}

fn headers(Contest { name, vote_for, ranks, .. }: &Contest) -> Vec<String> {
    match ranks {
        0 => (0..*vote_for).map(|at| if at == 0 { name.clone() } else { String::new() }).collect(),
        _ => ["1st", "2nd", "3rd"]
            .iter()
            .take(*ranks)
            .map(|rank| format!("{name} {rank} Choice"))
            .collect(),
    }
}

fn cells<'a>(contest: &'a Contest, marking: &Marking) -> impl Iterator<Item = &'a str> + use<'a> {
    marking.ranks.iter().flat_map(move |rank| {
        (0..contest.vote_for).map(move |at| match rank.get(at) {
            _ if rank.len() > contest.vote_for => "overvote",
            Some(&choice) => &contest.choices[choice],
            None => "undervote",
        })
    })
}

const SPREADSHEET: &str = "http://schemas.openxmlformats.org/spreadsheetml/2006/main";
const DOCUMENT: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
const PACKAGE: &str = "http://schemas.openxmlformats.org/package/2006";

impl Kind {
    /// Part of a row. In CSV each cell has a comma before it, and [`Kind::write`] drops the first.
    fn cells(self, cells: impl IntoIterator<Item = impl AsRef<str>>) -> String {
        let cell = |text: &str| match self {
            Self::Csv if text.contains(',') => format!(",\"{text}\""),
            Self::Csv => format!(",{text}"),
            Self::Xlsx if text.is_empty() => "<c/>".into(),
            Self::Xlsx => format!("<c t=\"inlineStr\"><is><t>{}</t></is></c>", xml(text)),
        };
        cells.into_iter().map(|text| cell(text.as_ref())).collect()
    }

    fn write(self, path: &Path, mut rows: impl Iterator<Item = String>) -> io::Result<()> {
        if let Self::Csv = self {
            return output::file(path, |out| {
                rows.try_for_each(|row| write!(out, "{}\r\n", &row[1..]))
            });
        }
        let link = |kind: &str, target: &str| {
            let link =
                format!(r#"<Relationship Id="rId1" Type="{DOCUMENT}/{kind}" Target="{target}"/>"#);
            format!(r#"<Relationships xmlns="{PACKAGE}/relationships">{link}</Relationships>"#)
        };
        let part = |name: &str, kind: &str| {
            let kind =
                format!("application/vnd.openxmlformats-officedocument.spreadsheetml.{kind}+xml");
            format!(r#"<Override PartName="/xl/{name}.xml" ContentType="{kind}"/>"#)
        };
        let links = r#"<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>"#;
        let parts = part("workbook", "sheet.main") + &part("worksheets/sheet1", "worksheet");
        let sheets = r#"<sheets><sheet name="Marked Sheet" sheetId="1" r:id="rId1"/></sheets>"#;
        output::zip(path, |zip| {
            member(
                zip,
                "[Content_Types].xml",
                &format!(r#"<Types xmlns="{PACKAGE}/content-types">{links}{parts}</Types>"#),
            )?;
            member(zip, "_rels/.rels", &link("officeDocument", "xl/workbook.xml"))?;
            member(
                zip,
                "xl/workbook.xml",
                &format!(
                    r#"<workbook xmlns="{SPREADSHEET}" xmlns:r="{DOCUMENT}">{sheets}</workbook>"#
                ),
            )?;
            member(zip, "xl/_rels/workbook.xml.rels", &link("worksheet", "worksheets/sheet1.xml"))?;
            zip.start_file("xl/worksheets/sheet1.xml", packing().large_file(true))?;
            let mut out = BufWriter::with_capacity(1 << 16, zip);
            write!(out, r#"<worksheet xmlns="{SPREADSHEET}"><sheetData>"#)?;
            (1..)
                .zip(rows)
                .try_for_each(|(number, row)| write!(out, r#"<row r="{number}">{row}</row>"#))?;
            write!(out, "</sheetData></worksheet>")?;
            out.flush()
        })
    }
}
