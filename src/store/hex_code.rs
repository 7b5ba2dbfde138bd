//! Deflates text that is nearly all hex digits with one Huffman code that suits it (RFC 1951,
//! 3.2.7). That is as small as a general compressor makes it, and many times quicker.

use std::sync::LazyLock;

const END_OF_BLOCK: usize = 256;
const LONGEST: u32 = 15;

/// A symbol's bits, in the order in which they are written, and how many there are.
type Code = (u32, u32);

static CODES: LazyLock<[Code; END_OF_BLOCK + 1]> = LazyLock::new(|| {
    // The lengths fill the code exactly, as an inflater requires: in 2⁻¹⁵ths, they take
    // 15 × 2,048 + 1,024 + 2 × 256 + 2 × 128 + 19 × 2 + 218 = 32,768.
    let length = |symbol: usize| match u8::try_from(symbol) {
        Ok(b'0'..=b'9' | b'a'..=b'e') => 4,
        Ok(b'f') => 5,
        Ok(b',' | b'\n') => 7,
        Ok(b'|' | b'>') => 8,
        Ok(b'g'..=b'y') => 14,
        _ => LONGEST,
    };
    let mut codes = [(0, 0); END_OF_BLOCK + 1];
    let mut next = 0_u32;
    for bits in 1..=LONGEST {
        next <<= 1;
        for symbol in (0..=END_OF_BLOCK).filter(|&symbol| length(symbol) == bits) {
            codes[symbol] = (next.reverse_bits() >> (32 - bits), bits);
            next += 1;
        }
    }
    codes
});

/// One block that is not the last, ending on a whole byte.
pub fn deflate(text: &[u8]) -> Vec<u8> {
    let codes = &*CODES;
    let mut out = Bits { bytes: Vec::with_capacity(text.len() * 9 / 16 + 256), held: 0, count: 0 };
    // A block with its own code: 257 literals, 1 distance and 19 lengths of lengths.
    out.put([(0b100, 3), (0, 10), (19 - 4, 4)]);
    // The first three of those stand for repeats, and are not used. So each length is its 4 bits.
    (0..19).for_each(|at| out.put([(if at < 3 { 0 } else { 4 }, 3)]));
    for length in codes.iter().map(|code| code.1).chain([1]) {
        out.put([(length.reverse_bits() >> 28, 4)]);
    }
    let (threes, rest) = text.as_chunks::<3>();
    threes.iter().for_each(|three| out.put(three.map(|byte| codes[usize::from(byte)])));
    rest.iter().for_each(|&byte| out.put([codes[usize::from(byte)]]));
    // An empty stored block starts its lengths on a whole byte.
    out.put([codes[END_OF_BLOCK], (0, 3)]);
    out.put([(0, (8 - out.count) % 8), (0xffff_0000, 32)]);
    out.bytes
}

struct Bits {
    bytes: Vec<u8>,
    held: u64,
    /// Fewer than 8 between calls.
    count: u32,
}

impl Bits {
    /// At most 56 bits.
    #[inline]
    fn put<const N: usize>(&mut self, codes: [Code; N]) {
        for (code, bits) in codes {
            self.held |= u64::from(code) << self.count;
            self.count += bits;
        }
        let whole = self.count / 8;
        let length = self.bytes.len() + whole as usize;
        self.bytes.extend_from_slice(&self.held.to_le_bytes());
        self.bytes.truncate(length);
        self.held >>= 8 * whole;
        self.count %= 8;
    }
}
