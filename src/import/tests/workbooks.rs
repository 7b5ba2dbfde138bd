//! Workbooks of several sheets, and with pictures.

use super::*;

/// Each sheet's table starts at B3. Whole numbers are stored as numbers, and empty cells not at all.
/// A sheet whose name starts with a dot is hidden. `pictures` are rows and columns of the first
/// table, from 0.
pub fn workbook(sheets: &[(&str, &str)], pictures: &[(u32, u32)]) -> Vec<u8> {
    let cell = |row: usize, (text, column): (&str, char)| match text.parse::<u32>() {
        _ if text.is_empty() => String::new(),
        Ok(number) => format!("<c r=\"{column}{row}\"><v>{number}.0</v></c>"),
        Err(_) => format!("<c r=\"{column}{row}\" t=\"inlineStr\"><is><t>{text}</t></is></c>"),
    };
    let row = |(line, row): (&str, usize)| {
        let cells: String = line.split(',').zip('B'..).map(|at| cell(row, at)).collect();
        format!("<row r=\"{row}\">{cells}</row>")
    };
    let links = |kind: &str, targets: Vec<String>| {
        let kind =
            format!("http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}");
        let link = |(target, n): (&String, u32)| {
            format!("<Relationship Id=\"r{n}\" Type=\"{kind}\" Target=\"{target}\"/>")
        };
        format!(
            "<Relationships>{}</Relationships>",
            targets.iter().zip(1..).map(link).collect::<String>()
        )
    };
    let entry = |((name, _), n): (&(&str, &str), u32)| {
        let state = if name.starts_with('.') { "hidden" } else { "visible" };
        format!("<sheet name=\"{name}\" sheetId=\"{n}\" state=\"{state}\" r:id=\"r{n}\"/>")
    };
    let anchor = |(row, column): &(u32, u32)| {
        let corner = format!(
            "<x:col>{}</x:col><x:colOff>9</x:colOff><x:row>{}</x:row>",
            column + 1,
            row + 2
        );
        format!(
            "<x:oneCellAnchor><x:from>{corner}</x:from><x:pic/><x:clientData/></x:oneCellAnchor>"
        )
    };
    let paths: Vec<String> =
        (1..=sheets.len()).map(|n| format!("worksheets/sheet{n}.xml")).collect();
    let entries: String = sheets.iter().zip(1..).map(entry).collect();
    let mut files = vec![
        ("_rels/.rels".to_owned(), links("officeDocument", vec!["xl/workbook.xml".into()])),
        ("xl/workbook.xml".into(), format!("<workbook><sheets>{entries}</sheets></workbook>")),
        ("xl/_rels/workbook.xml.rels".into(), links("worksheet", paths.clone())),
        (
            "xl/worksheets/_rels/sheet1.xml.rels".into(),
            links("drawing", vec!["../drawings/d.xml".into()]),
        ),
        (
            "xl/drawings/d.xml".into(),
            format!("<x:wsDr>{}</x:wsDr>", pictures.iter().map(anchor).collect::<String>()),
        ),
    ];
    for (path, (_, csv)) in paths.iter().zip(sheets) {
        let rows: String = csv.lines().zip(3..).map(row).collect();
        files.push((
            format!("xl/{path}"),
            format!("<worksheet><sheetData>{rows}</sheetData></worksheet>"),
        ));
    }
    zipped(&files.iter().map(|(name, text)| (name.as_str(), text)).collect::<Vec<_>>())
}

const FIRST: &str = "Cast Vote Record,Mayor\n1,Ann\n2,Bo\n";

#[test]
fn a_table_goes_on_through_every_sheet_with_its_header() {
    let sheets = [
        ("Cover", "Elm County\n"),
        ("A", FIRST),
        ("Empty", ""),
        (".Old", FIRST),
        ("B", "Part two\nMayor,cast vote record\nAnn,3\n"),
    ];
    let case = Submission::new(workbook(&sheets, &[]));
    assert_eq!(case.totals(), ["Mayor: 3 cards; Ann 2; Bo 1"]);
    case.warns("the sheets \"Cover\" and \".Old, which is hidden\" were not understood");

    let manifest =
        workbook(&[("Mail", "Batch,Cards\n1,3\n"), ("Polls", "Batch,Cards\n2,4\n")], &[]);
    assert_eq!(Submission::empty().manifest(manifest).inspect().manifest.unwrap().cards, 7);
}

#[test]
fn sheets_that_may_not_be_one_table_are_refused_and_a_fault_names_its_sheet() {
    let with = |second| Submission::new(workbook(&[("A", FIRST), ("B", second)], &[]));
    with("Cast Vote Record,Clerk\n1,Cy\n").fails("line 3 of sheet 2 is not that of the earlier");
    with("Cast Vote Record,Mayor\nx,Ann\n").fails("line 4 of sheet 2: \"x\"");
    let results = "contest,choice,votes\nMayor,Ann,3\n";
    Submission::empty()
        .results(workbook(&[("A", results), ("Copy", results)], &[]))
        .fails("listed twice");
}

#[test]
fn a_picture_over_an_empty_cell_is_a_write_in() {
    let cvrs = "Cast Vote Record,Mayor,Levy\n1,Ann,Yes\n2,,No\n3,,No\n";
    let case = Submission::new(workbook(&[("A", cvrs)], &[(2, 1), (1, 0)]));
    assert_eq!(case.totals(), ["Mayor: 2 cards; Ann 1; Write-in 1", "Levy: 3 cards; No 2; Yes 1"]);
    case.warns("A picture on line 4");
}

#[test]
fn the_last_contest_keeps_the_columns_whose_headings_are_not_stored() {
    let case =
        Submission::new(workbook(&[("A", "Cast Vote Record,Board\n1,Ann\n2,Ann,Bo\n")], &[]));
    assert_eq!(case.totals(), ["Board: 2 cards; Ann 2; Bo 1"]);
}

#[test]
fn a_spreadsheet_of_another_kind_is_named() {
    let ods = zipped(&[("content.xml", "<a/>"), ("META-INF/manifest.xml", "<b/>")]);
    Submission::new(&ods).fails("an .ods spreadsheet");
    Submission::empty().manifest(&ods).fails("an .ods spreadsheet");
    Submission::empty().results(zipped(&[("xl/workbook.bin", "")])).fails(".xlsb");
}
