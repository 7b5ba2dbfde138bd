//! Decodes a stream to UTF-8 from the encodings that Windows and spreadsheets save.

use std::io::{self, BufRead, Read};

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

const CHUNK: u64 = 64 << 10;

/// A file's text as valid UTF-8, without a byte-order mark.
///
/// A mark settles the encoding. Without one, zeros in every other byte mean UTF-16; otherwise the first bytes past
/// ASCII decide between UTF-8 and Windows-1252. Bytes that break the encoding are an error, never replaced.
pub struct Text {
    bytes: Box<dyn Read + Send>,
    /// None while all has been ASCII.
    decoder: Option<Decoder>,
    raw: Vec<u8>,
    decoded: Vec<u8>,
    taken: usize,
    /// Bytes decoded so far.
    offset: u64,
    ended: bool,
}

impl Text {
    /// `size` is a guess at the length, which saves small files a large buffer.
    pub fn new(bytes: Box<dyn Read + Send>, size: u64) -> io::Result<Self> {
        let raw = Vec::with_capacity(size.min(CHUNK) as usize + 32);
        let mut text = Self { bytes, decoder: None, raw, decoded: Vec::new(), taken: 0, offset: 0, ended: false };
        text.read_chunk()?;
        if let Some((encoding, mark)) = Encoding::for_bom(&text.raw).or_else(|| Some((unmarked_utf16(&text.raw)?, 0))) {
            text.raw.drain(..mark);
            text.offset = mark as u64;
            text.decoder = Some(encoding.new_decoder_without_bom_handling());
        }
        Ok(text)
    }

    fn read_chunk(&mut self) -> io::Result<()> {
        self.ended = self.ended || (self.bytes.by_ref().take(CHUNK).read_to_end(&mut self.raw)? as u64) < CHUNK;
        Ok(())
    }

    fn decode_chunk(&mut self) -> io::Result<()> {
        self.decoded.clear();
        self.taken = 0;
        if self.raw.is_empty() {
            self.read_chunk()?;
        }
        if self.decoder.is_none() && !self.raw.is_ascii() {
            self.read_chunk()?;
            self.decoder = Some(guess(&self.raw, self.ended).new_decoder_without_bom_handling());
        }
        let length = self.raw.len();
        if let Some(decoder) = &mut self.decoder {
            // No encoding here takes more than three bytes of UTF-8 for one of its own.
            self.decoded.resize(3 * length + 16, 0);
            let (result, read, written) =
                decoder.decode_to_utf8_without_replacement(&self.raw, &mut self.decoded, self.ended);
            self.decoded.truncate(written);
            if result != DecoderResult::InputEmpty {
                let (encoding, at) = (decoder.encoding().name(), self.offset + read as u64);
                (self.decoder, self.ended) = (None, true);
                self.raw.clear();
                return Err(io::Error::other(format!(
                    "it starts as {encoding} text, but near byte {at} it is cut off or changes encoding. Export it \
                     again, or save it as UTF-8."
                )));
            }
            self.raw.clear();
        } else {
            std::mem::swap(&mut self.raw, &mut self.decoded);
        }
        self.offset += length as u64;
        if self.ended {
            self.decoder = None;
        }
        Ok(())
    }
}

/// Most characters in these files are ASCII, whose high byte in UTF-16 is zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let pairs = || bytes.as_chunks::<2>().0.iter().take(256);
    let mostly = |is: fn(&&[u8; 2]) -> bool| 2 * pairs().filter(is).count() > pairs().count();
    if mostly(|[low, high]| *low != 0 && *high == 0) {
        Some(UTF_16LE)
    } else {
        mostly(|[high, low]| *low != 0 && *high == 0).then_some(UTF_16BE)
    }
}

/// Windows-1252 text is hardly ever valid UTF-8 by chance, so text whose first accents are valid is UTF-8.
fn guess(bytes: &[u8], whole: bool) -> &'static Encoding {
    let Err(error) = std::str::from_utf8(bytes) else { return UTF_8 };
    let accents = bytes.iter().take(error.valid_up_to()).filter(|byte| **byte >= 0xc0).count();
    if accents > 1 || (!whole && error.error_len().is_none()) { UTF_8 } else { WINDOWS_1252 }
}

impl BufRead for Text {
    #[inline]
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.taken >= self.decoded.len() && !(self.ended && self.raw.is_empty()) {
            self.decode_chunk()?;
        }
        Ok(self.decoded.get(self.taken..).unwrap_or_default())
    }

    #[inline]
    fn consume(&mut self, count: usize) {
        self.taken = self.taken.saturating_add(count);
    }
}

impl Read for Text {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}
