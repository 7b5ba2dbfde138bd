//! From the seed to a card, in commands that share no code with this program.

use crate::election::Row;
use rand_chacha::ChaCha20Rng;
use rand_chacha::rand_core::{Rng as _, SeedableRng as _};

use super::script::Script;
use crate::audit::{Card, SampleId, Sampling};
use crate::log::Digest;
use crate::risk::Sampler;
use crate::text::{plural, thousands};

/// The draws of a sample that chose a row, from 1.
pub fn choosing(sampling: &Sampling, sample: SampleId, chosen: Row) -> impl Iterator<Item = usize> {
    (1..).zip(sampling.drawn(sample)).filter(move |(_, row)| **row == chosen).map(|(draw, _)| draw)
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
    let sampler = sampling.plan.sampler;
    if sampling.plan.method.draws_by_ticket() {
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
            for draw in choosing(sampling, sample, row) {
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
    for &sample in card.samples.keys() {
        let rows = sampling.population(sample);
        let race = sample.and_then(|number| sampling.contest(number).ok()).map(|it| &it.race);
        let mut place = row.0;
        if let Some(race) = race {
            let earlier = race.parts.iter().filter(|part| part.jurisdiction < card.jurisdiction);
            let own = race.part(card.jurisdiction).map_or(row, |part| part.span.own(row));
            place = earlier.map(|part| part.span.rows).sum::<u32>() + own.0;
            script.say(format!(
                "\"{}\" is sampled from the {} of its jurisdictions. Among those, row {row} is \
                 number {place}.",
                race.name,
                plural(rows, "card")
            ));
        }
        for draw in choosing(sampling, sample, row) {
            let among = format!("N = {} cards, the row", thousands(rows));
            pick(script, (sampler, seed), draw, rows.into(), &among, place.into());
        }
    }
}

/// Shows how a draw with replacement comes to one of the numbers from 1 to `most`.
pub fn pick(
    script: &mut Script,
    (sampler, seed): (Sampler, &str),
    draw: usize,
    most: u128,
    what: &str,
    result: u128,
) {
    script.say(format!("Draw {draw} takes random number {draw}:"));
    let x = number(script, sampler, seed, draw).to_uppercase();
    let (rule, sum) = match sampler {
        Sampler::ChaCha20 => ("N(x + 1) / 2^64, rounded up", "(n * (x + 1) + 2^64 - 1) / 2^64"),
        Sampler::Sha256 => ("1 + (x mod N)", "1 + x % n"),
    };
    script.say(format!("With that number as x, and {what} is {rule}:"));
    script.run(format!("echo 'n = {most}; ibase = 16; x = {x}; ibase = A; {sum}' | bc"), result);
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
