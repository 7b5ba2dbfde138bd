//! Decodes a stream to UTF-8 from the encodings that Windows and spreadsheets save.

use std::io::{self, BufRead, Read};
use std::str::Utf8Chunk;

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

const CHUNK: u64 = 64 << 10;

/// A file's text as valid UTF-8, without a byte-order mark.
///
/// A mark settles the encoding. Without one, zeros in every other byte mean UTF-16; otherwise the
/// first bytes past ASCII decide between UTF-8 and Windows-1252, or the code page that an XML file
/// declares. Bytes that break the encoding are an error, never replaced.
pub struct Text {
    bytes: Box<dyn Read + Send>,
    /// None while all has been ASCII.
    decoder: Option<Decoder>,
    declared: Option<&'static Encoding>,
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
        let mut text = Self {
            bytes,
            decoder: None,
            declared: None,
            raw,
            decoded: Vec::new(),
            taken: 0,
            offset: 0,
            ended: false,
        };
        text.read_chunk()?;
        text.declared = declared(&text.raw);
        if let Some((encoding, mark)) =
            Encoding::for_bom(&text.raw).or_else(|| Some((unmarked_utf16(&text.raw)?, 0)))
        {
            text.raw.drain(..mark);
            text.offset = mark as u64;
            text.decoder = Some(encoding.new_decoder_without_bom_handling());
        }
        Ok(text)
    }

    fn read_chunk(&mut self) -> io::Result<()> {
        self.ended = self.ended
            || (self.bytes.by_ref().take(CHUNK).read_to_end(&mut self.raw)? as u64) < CHUNK;
        Ok(())
    }

    /// Nothing more is read after an error.
    fn fail(&mut self, message: String) -> io::Error {
        (self.decoder, self.ended) = (None, true);
        self.raw.clear();
        self.decoded.clear();
        io::Error::other(message)
    }

    fn decode_chunk(&mut self) -> io::Result<()> {
        self.decoded.clear();
        self.taken = 0;
        if self.raw.is_empty() {
            self.read_chunk()?;
        }
        if self.decoder.is_none() && !self.raw.is_ascii() {
            self.read_chunk()?;
            let encoding = if is_utf8(&self.raw, self.ended) {
                UTF_8
            } else {
                self.declared.unwrap_or(WINDOWS_1252)
            };
            self.decoder = Some(encoding.new_decoder_without_bom_handling());
        }
        let length = self.raw.len();
        if let Some(decoder) = &mut self.decoder {
            if decoder.encoding() == WINDOWS_1252 && is_other_script(&self.raw) {
                return Err(self.fail(
                    "it is not text in UTF-8, UTF-16 or Windows-1252. Save it as UTF-8.".into(),
                ));
            }
            // No encoding here takes more than three bytes of UTF-8 for one of its own.
            self.decoded.resize(3 * length + 16, 0);
            let (result, read, written) = decoder.decode_to_utf8_without_replacement(
                &self.raw,
                &mut self.decoded,
                self.ended,
            );
            self.decoded.truncate(written);
            if result != DecoderResult::InputEmpty {
                let encoding = decoder.encoding().name();
                let at = self.offset + read as u64;
                return Err(self.fail(format!(
                    "it starts as {encoding} text, but near byte {at} it is cut off or changes \
                     encoding. Export it again, or save it as UTF-8."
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

/// The encoding that an XML declaration names, unless it is one of Unicode's, which the bytes show
/// better.
fn declared(bytes: &[u8]) -> Option<&'static Encoding> {
    let declaration = bytes.strip_prefix(b"<?xml")?.split(|byte| *byte == b'>').next()?;
    let (_, rest) = std::str::from_utf8(declaration).ok()?.split_once("encoding")?;
    let encoding = Encoding::for_label(rest.split(['"', '\'']).nth(1)?.as_bytes())?;
    (encoding.is_ascii_compatible() && encoding != UTF_8).then_some(encoding)
}

/// Other encodings are hardly ever valid UTF-8 by chance, so text whose first accents, or most of
/// them, are valid is UTF-8. A stray byte in it is then an error, and does not garble the rest.
fn is_utf8(bytes: &[u8], whole: bool) -> bool {
    let Err(error) = std::str::from_utf8(bytes) else { return true };
    let accents = |chunk: Utf8Chunk<'_>| chunk.valid().bytes().filter(|byte| *byte >= 0xc0).count();
    let first = bytes.utf8_chunks().take(1).map(accents).sum::<usize>();
    let all = bytes.utf8_chunks().map(accents).sum::<usize>();
    first > 1
        || all >= bytes.utf8_chunks().count().max(2)
        || (!whole && error.error_len().is_none())
}

/// Western text does not have four characters past ASCII in a row, apart from padding and rules.
fn is_other_script(bytes: &[u8]) -> bool {
    let letters = |run: &[u8]| run.iter().all(|&byte| byte > 0x7f && byte != 0xa0);
    !bytes.is_ascii()
        && bytes.windows(4).any(|run| letters(run) && run.windows(2).all(|pair| pair[0] != pair[1]))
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
