use std::io::{Cursor, Write};

use flate2::Compression;
use flate2::write::GzEncoder;
use zip::write::SimpleFileOptions;

use super::*;

fn zip(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        zip.start_file(*name, SimpleFileOptions::default()).unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut gzip = GzEncoder::new(Vec::new(), Compression::default());
    gzip.write_all(bytes).unwrap();
    gzip.finish().unwrap()
}

/// Each member of a folder with these files, as `inner zip:file name=text`.
fn read(files: &[(&str, &[u8])]) -> Result<Vec<String>> {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, bytes)| fs::write(folder.path().join(name), bytes).unwrap());
    let describe = |member: &Member| {
        let text = io::read_to_string(member.text()?).map_err(|error| member.error(&error))?;
        Ok(format!("{}:{}={text}", member.inner_zip().unwrap_or_default(), member.file_name()))
    };
    members(&[&folder])?.iter().map(describe).collect()
}

fn refusal(bytes: &[u8]) -> String {
    read(&[("a", bytes)]).unwrap_err().to_string()
}

/// Changes a field of the first entry in a zip's list of files.
fn patched(mut zip: Vec<u8>, offset: usize, field: &[u8]) -> Vec<u8> {
    let at = zip.windows(4).position(|bytes| bytes == b"PK\x01\x02").unwrap() + offset;
    zip[at..at + field.len()].copy_from_slice(field);
    zip
}

#[test]
fn files_come_in_natural_order_without_litter() {
    let inner = zip(&[("b10", b"3"), ("__MACOSX/._b9", b""), ("b9.gz", &gzip(b"2"))]);
    let found = read(&[("misnamed.csv", &inner), (".DS_Store", b"x"), ("a", b"1")]).unwrap();
    assert_eq!(found, [":a=1", ":b9=2", ":b10=3"]);
}

#[test]
fn inner_zips_lend_their_names_and_an_outer_zip_does_not() {
    let one = zip(&[("x", b"1")]);
    let two = zip(&[("y", b"2")]);
    let outer = zip(&[("T1.zip", &one), ("T2.ZIP", &two), ("z", b"3")]);
    assert_eq!(read(&[("all.zip", &outer)]).unwrap(), ["T1:x=1", "T2:y=2", ":z=3"]);
    assert_eq!(read(&[("T1.zip", &one), ("T2.zip", &two)]).unwrap(), ["T1:x=1", "T2:y=2"]);
}

#[test]
fn a_workbook_is_one_member_even_inside_a_zip() {
    let workbook = zip(&[("xl/workbook.xml", b"<w/>"), ("x", b"")]);
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, zip(&[("table", &workbook)])).unwrap();
    let [member] = &members(&[&file]).unwrap()[..] else { panic!("not one member") };
    let mut bytes = member.seekable().unwrap();
    let mut tail = Vec::new();
    bytes.seek(io::SeekFrom::Start(5)).unwrap();
    bytes.read_to_end(&mut tail).unwrap();
    assert!(member.is_workbook());
    assert_eq!(tail, workbook[5..]);
}

#[test]
fn every_encoding_gives_the_same_text() {
    // The first accent falls early, across the end of the first buffer, and late.
    for padding in [1, 65_534, 65_535, 65_536, 200_000] {
        let text = format!("{}é’s, Peña", "a".repeat(padding));
        let utf16 = |mark: &str, bytes: fn(u16) -> [u8; 2]| {
            format!("{mark}{text}").encode_utf16().flat_map(bytes).collect()
        };
        let encodings: [Vec<u8>; 7] = [
            text.clone().into(),
            format!("\u{feff}{text}").into(),
            encoding_rs::WINDOWS_1252.encode(&text).0.into(),
            utf16("", u16::to_le_bytes),
            utf16("", u16::to_be_bytes),
            utf16("\u{feff}", u16::to_le_bytes),
            utf16("\u{feff}", u16::to_be_bytes),
        ];
        for (at, bytes) in encodings.iter().enumerate() {
            assert!(
                read(&[("a", bytes)]).unwrap() == [format!(":a={text}")],
                "encoding {at} after {padding}"
            );
        }
    }
}

#[test]
fn text_that_changes_encoding_is_refused() {
    assert!(
        refusal(&["Peña, José, ".as_bytes(), b"Pe\xf1a"].concat()).contains("changes encoding")
    );
    assert!(refusal(&[b"\xff ", "Peña, José".as_bytes()].concat()).contains("changes encoding"));
}

#[test]
fn another_code_page_is_read_only_if_it_is_declared() {
    let declared = r#"<?xml version="1.0" encoding="windows-1251"?><a>Голос</a>"#;
    let encoded = |text| encoding_rs::WINDOWS_1251.encode(text).0;
    assert_eq!(read(&[("a", &encoded(declared))]).unwrap(), [format!(":a={declared}")]);
    assert!(refusal(&encoded("<a>Голос</a>")).contains("Save it as UTF-8"));
    assert_eq!(
        read(&[("a", b"\x93\xbf\xc9l\xa0\xa0\x97\x97\x97\x97")]).unwrap(),
        [":a=“¿Él\u{a0}\u{a0}————"]
    );
}

#[test]
fn damage_is_named() {
    let text: Vec<u8> = (0..5000_u32).flat_map(|number| number.to_string().into_bytes()).collect();
    let zipped = zip(&[("x", &text)]);
    let gzipped = gzip(&text);
    for (bytes, cause) in [
        (&zipped[..zipped.len() / 2], "zip that is cut off"),
        (&gzipped[..gzipped.len() / 2], "gzip is cut off"),
        (&gzipped[..gzipped.len() - 1], "gzip is cut off"),
        (&patched(zipped.clone(), 8, &[1]), "password-protected"),
        (&patched(zipped.clone(), 10, &[9]), "Deflate64"),
        (&patched(zipped.clone(), 16, &[0; 4]), "zip is damaged"),
        (&patched(zipped.clone(), 24, &[9, 0, 0, 0]), "zip is damaged"),
        (&patched(zipped.clone(), 24, &[0, 0, 9, 0]), "zip is damaged"),
        (&zip(&[]), "holds no files"),
    ] {
        let message = refusal(bytes);
        assert!(message.contains(cause), "{cause}: {message}");
    }
}

#[test]
fn nesting_and_expansion_are_limited() {
    let nested = |depth| (0..depth).fold(b"x".to_vec(), |bytes, _| zip(&[("n", &bytes)]));
    assert_eq!(read(&[("a", &nested(MAX_NESTING))]).unwrap(), ["n:n=x"]);
    assert!(refusal(&nested(MAX_NESTING + 1)).contains("past the limit"));
    assert!(
        refusal(&patched(zip(&[("x", b"x")]), 24, &[0, 0, 0, 0x70])).contains("500 times its size")
    );
    let mut bomb = unpack::gunzip(Box::new(Cursor::new(gzip(&[0; 1001]))), 1000);
    assert!(bomb.read_to_end(&mut Vec::new()).unwrap_err().to_string().contains("times its size"));
}
