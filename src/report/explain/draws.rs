//! From the seed to a card, in commands that share no code with this program.

use rand_chacha::ChaCha20Rng;
use rand_chacha::rand_core::{Rng as _, SeedableRng as _};

use super::script::Script;
use crate::audit::{Card, SampleId, Sampling};
use crate::log::Digest;
use crate::log::action::Method;
use crate::risk::Sampler;
use crate::text::{plural, thousands};

/// The draws of a sample that chose the card, from 1.
pub fn choosing<'a>(
    sampling: &'a Sampling,
    sample: SampleId,
    card: &'a Card,
) -> impl Iterator<Item = usize> + 'a {
    (1..)
        .zip(sampling.drawn(sample))
        .filter(|(_, row)| **row == card.drawn.row)
        .map(|(draw, _)| draw)
}

pub fn seed(script: &mut Script, sampling: &Sampling, seed: &str) {
    let line = sampling.dice.as_ref().map_or(0, |(line, _)| *line);
    let contributions = plural(sampling.contributions.len(), "contribution");
    script.say(format!(
        "The seed is the dice of event {line}, then the digests of {contributions}, joined by \
         commas:"
    ));
    script.say(format!("  {seed}"));
    if sampling.plan.sampler == Sampler::ChaCha20 {
        script.say(
            "Its SHA-256 is the key of a ChaCha20 stream, of which every 8 bytes are one random \
             number:",
        );
        script.hash(seed);
    }
}

pub fn draws(script: &mut Script, sampling: &Sampling, seed: &str, card: &Card) {
    let row = card.drawn.row;
    let rows = sampling.rows;
    let sampler = sampling.plan.sampler;
    if let Method::PerContest { .. } = sampling.plan.method {
        script.say(format!("The card is row {row}, so its ticket is random number {row}:"));
        number(script, sampler, seed, row.0 as usize);
        script.say(
            "Each contest takes its own cards in the order of their tickets, lowest first. Check \
             21 tests that order.",
        );
        for (&sample, line) in &card.samples {
            let Some(planned) = sample.and_then(|number| sampling.contest(number).ok()) else {
                continue;
            };
            for draw in choosing(sampling, sample, card) {
                let name = &planned.race.name;
                let cards = plural(planned.race.rows(), "card");
                script.say(format!(
                    "In \"{name}\" it is number {} of {cards}, and was drawn in event {line}.",
                    thousands(draw)
                ));
            }
        }
        return;
    }
    for draw in choosing(sampling, None, card) {
        script.say(format!("Draw {draw} takes random number {draw}:"));
        let x = number(script, sampler, seed, draw);
        let (rule, sum) = match sampler {
            Sampler::ChaCha20 => ("N(x + 1) / 2^64, rounded up", "(n * (x + 1) + 2^64 - 1) / 2^64"),
            Sampler::Sha256 => ("1 + (x mod N)", "1 + x % n"),
        };
        script.say(format!(
            "With that number as x, and N = {} cards, the row is {rule}:",
            thousands(rows)
        ));
        script.run(
            format!(
                "echo 'n = {rows}; ibase = 16; x = {}; ibase = A; {sum}' | bc",
                x.to_uppercase()
            ),
            row,
        );
    }
}

/// Shows how to get x_j, and gives it in hex.
fn number(script: &mut Script, sampler: Sampler, seed: &str, j: usize) -> String {
    if sampler == Sampler::Sha256 {
        return script.hash(&format!("{seed},{j}")).to_string();
    }
    let key = Digest::of(seed);
    let before = j.saturating_sub(1);
    let mut stream = ChaCha20Rng::from_seed(key.0);
    stream.set_word_pos(2 * before as u128);
    let x = stream.next_u64();
    // OpenSSL's IV is the number of the 64-byte block, least significant byte first, and then the
    // nonce of zeros.
    let iv = hex::encode((before as u128 / 8).to_le_bytes());
    let skip = before % 8 * 8;
    script.run(
        format!(
            "head -c 64 /dev/zero | openssl enc -chacha20 -K {key} -iv {iv} | od -An -tx1 -j \
             {skip} -N 8"
        ),
        x.to_le_bytes().map(|byte| format!("{byte:02x}")).join(" "),
    );
    script.say(format!("Read from the last byte to the first, that is {x:016x} in hexadecimal."));
    format!("{x:016x}")
}
