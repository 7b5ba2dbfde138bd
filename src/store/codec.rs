//! How lines are kept in sled. Nothing that is signed or exported is in this form.

use bincode::Options;
use serde::{Deserialize, Serialize};

const VERSION: u8 = 1;
/// A page of sled holds 16 values, and one over 128 KiB goes to a file that sled never syncs.
const PART_BYTES: usize = 4096;

/// The line's index and the part's number, big-endian so that sled keeps them in order.
pub type Key = [u8; 8];

/// One part of a line.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct Record<'a> {
    version: u8,
    pub last: bool,
    #[serde(serialize_with = "in_one_piece")]
    pub part: &'a [u8],
}

fn in_one_piece<S: serde::Serializer>(bytes: &&[u8], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_bytes(bytes)
}

fn options() -> impl Options {
    bincode::DefaultOptions::new().with_fixint_encoding().with_big_endian().reject_trailing_bytes()
}

/// The least key of a line.
pub fn first_key(index: u32) -> Key {
    (u64::from(index) << 32).to_be_bytes()
}

/// A line's records, as [`decode`] gives them.
pub fn records(index: u32, line: &[u8]) -> impl Iterator<Item = (u32, u32, Record<'_>)> {
    let parts = line.len().div_ceil(PART_BYTES);
    (0..).zip(line.chunks(PART_BYTES)).map(move |(number, part): (u32, _)| {
        (index, number, Record { version: VERSION, last: number as usize + 1 == parts, part })
    })
}

pub fn encode(index: u32, line: &[u8]) -> impl Iterator<Item = bincode::Result<(Key, Vec<u8>)>> {
    records(index, line).map(|(index, number, record)| {
        Ok((
            (u64::from(index) << 32 | u64::from(number)).to_be_bytes(),
            options().serialize(&record)?,
        ))
    })
}

/// Gives the line's index, the part's number and the record.
pub fn decode<'a>(key: &[u8], value: &'a [u8]) -> Option<(u32, u32, Record<'a>)> {
    let key = u64::from_be_bytes(key.try_into().ok()?);
    let record: Record = options().deserialize(value).ok()?;
    (record.version == VERSION).then_some(((key >> 32) as u32, key as u32, record))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_record_has_one_fixed_form() {
        let (key, value) = encode(258, b"ab").next().unwrap().unwrap();
        assert_eq!(
            (key, &value[..]),
            ([0, 0, 1, 2, 0, 0, 0, 0], &b"\x01\x01\0\0\0\0\0\0\0\x02ab"[..])
        );
        assert_eq!(
            decode(&key, &value),
            Some((258, 0, Record { version: 1, last: true, part: b"ab" }))
        );
        let huge = b"\x01\x01\xff\xff\xff\xff\xff\xff\xff\xffab".to_vec();
        for bad in
            [[&value[..], b"c"].concat(), [&[2], &value[1..]].concat(), value[..11].into(), huge]
        {
            assert_eq!(decode(&key, &bad), None);
        }
    }
}
