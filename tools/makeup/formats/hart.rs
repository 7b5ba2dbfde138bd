//! Hart Verity's export: a zip that holds a zip of cards for each tabulator, and the report of
//! scanned ballots.

use std::io::{self, BufWriter, Seek, Write};

use zip::{CompressionMethod, ZipWriter};

use super::election::{Card, Contest, Election, Marking};
use super::output::{member, packing, xml};

pub fn write(election: &Election, zip: &mut ZipWriter<impl Write + Seek>) -> io::Result<()> {
    let texts = election.texts(vote);
    let batches = election.batches().collect::<Vec<_>>();
    for batches in batches.chunk_by(|a, b| a.tabulator == b.tabulator) {
        let stored = packing()
            .compression_method(CompressionMethod::Stored)
            .compression_level(None)
            .large_file(true);
        zip.start_file(format!("{}.zip", batches[0].tabulator), stored)?;
        let mut inner = ZipWriter::new_stream(&mut *zip);
        for card in batches.iter().flat_map(|batch| election.cards_of(batch)) {
            let guid = guid(&card);
            let contests = texts.joined(&card, "");
            let text = format!(
                "\u{feff}<?xml version=\"1.0\" encoding=\"utf-8\"?><Cvr \
                 xmlns=\"http://tempuri.org/CVRDesign.xsd\"><Contests>{contests}</Contests><BatchSequence>{}</BatchSequence><SheetNumber>1</SheetNumber><BatchNumber>{}</BatchNumber><CvrGuid>{guid}</CvrGuid></Cvr>",
                card.position, card.batch
            );
            member(&mut inner, &format!("1_{guid}.xml"), &text)?;
        }
        inner.finish()?;
    }
    zip.start_file("scanned-ballots.csv", packing().large_file(true))?;
    let mut out = BufWriter::new(zip);
    write!(
        out,
        "#FormatVersion \
         1\r\n#BatchId,Workstation,ScanSequence,PageNumber,UniqueIdentifier,Status,CvrId\r\n"
    )?;
    for card @ Card { tabulator, batch, position, .. } in election.cards() {
        for page in [1, 2] {
            write!(
                out,
                "{batch},\"{tabulator}\",{position},{page},\"{}\",\"Scanned\",\"{}\"\r\n",
                card.id(),
                guid(&card)
            )?;
        }
    }
    out.flush()
}

/// Like real ones, these sort in no useful order.
fn guid(card: &Card) -> String {
    format!(
        "{:08x}-0000-4000-8000-{:012x}",
        (card.number as u32).wrapping_mul(0x9e37_79b1),
        card.number
    )
}

fn vote(contest: &Contest, marking: &Marking) -> String {
    let option = |(choice, name): (usize, &String)| {
        let value: String = marking
            .ranks
            .iter()
            .map(|rank| if rank.contains(&choice) { '1' } else { '0' })
            .collect();
        let who = match contest.is_write_in(choice) {
            true => "<WriteInData><Text>Free \
                 text</Text><WriteInDataStatus>Unresolved</WriteInDataStatus></WriteInData>"
                .into(),
            false => format!("<Name>{}</Name>", xml(name)),
        };
        value.contains('1').then(|| {
            format!(
                "<Option>{who}<Id>{}</Id><Value>{value}</Value></Option>",
                contest.choice_id(choice)
            )
        })
    };
    let options: String = contest.choices.iter().enumerate().filter_map(option).collect();
    let status = match contest.undervotes(marking) {
        _ if contest.is_overvote(marking) => "<Overvoted />".into(),
        0 => String::new(),
        undervotes => format!("<Undervotes>{undervotes}</Undervotes>"),
    };
    format!(
        "<Contest><Name>{}</Name><Id>{}</Id><Options>{options}</Options>{status}</Contest>",
        xml(&contest.name),
        contest.id
    )
}
