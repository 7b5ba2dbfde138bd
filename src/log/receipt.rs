//! Proof that one event is in the log, to be checked offline (C2SP tlog-proof).

use base64::Engine as _;
use base64::engine::general_purpose::STANDARD;

use super::action::Action;
use super::{Checkpoint, Digest, HashedLine, MAX_LINE_BYTES, Tree, note};
use crate::error::{Error, Result, bail, ensure};

pub(super) const HEADER: &str = "c2sp.org/tlog-proof@v1";
/// Two lines of the greatest length in base64, a proof and a checkpoint.
pub const MAX_RECEIPT_BYTES: usize = 3 * MAX_LINE_BYTES;
const MAX_PROOF_HASHES: usize = 64;

/// An inclusion proof. Its `extra` field holds the log's first line, LF, and the event's line.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Receipt {
    pub(super) first_line: Vec<u8>,
    pub(super) line: Vec<u8>,
    pub(super) index: u64,
    pub(super) proof: Vec<Digest>,
    pub(super) checkpoint: Checkpoint,
}

/// What a receipt proves: the audit that began with `first` holds `entry`, on the word of its
/// ledger key.
#[derive(Debug, Clone)]
#[cfg_attr(
    not(any(feature = "official", feature = "internals")),
    expect(dead_code, reason = "a replay needs no lines")
)]
pub struct Receipted {
    pub first: HashedLine,
    pub entry: HashedLine,
    pub checkpoint: Checkpoint,
}

impl Receipt {
    /// Checks the form only.
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        ensure!(
            bytes.len() <= MAX_RECEIPT_BYTES,
            "it is larger than a receipt's limit of {} MiB",
            MAX_RECEIPT_BYTES >> 20
        );
        let text = note::text_of(bytes)?;
        let (head, checkpoint) = text.split_once("\n\n").unwrap_or((text, ""));
        let mut lines = head.split('\n');
        ensure!(lines.next() == Some(HEADER), "it is not a receipt, which starts with {HEADER}");
        let extra =
            lines.next().and_then(|line| STANDARD.decode(line.strip_prefix("extra ")?).ok());
        let extra = extra.unwrap_or_default();
        let [first_line, line] = extra.splitn(3, |&byte| byte == b'\n').collect::<Vec<_>>()[..]
        else {
            bail!("line 2 is damaged; expected \"extra\" and two lines of the log in base64")
        };
        let index = lines.next().and_then(|line| note::number(line.strip_prefix("index ")?));
        let index = index
            .ok_or_else(|| Error::new("line 3 is damaged; expected \"index\" and a number"))?;
        let proof: Option<Vec<_>> =
            lines.by_ref().take(MAX_PROOF_HASHES).map(note::digest_from_base64).collect();
        let (Some(proof), None) = (proof, lines.next()) else {
            bail!(
                "its proof is damaged; expected up to {MAX_PROOF_HASHES} hashes in base64, one a \
                 line"
            )
        };
        let checkpoint = Checkpoint::parse(checkpoint.as_bytes())
            .map_err(|error| Error::new(format!("its checkpoint is damaged: {error}")))?;
        Ok(Self { first_line: first_line.into(), line: line.into(), index, proof, checkpoint })
    }

    /// It cannot show that the audit is the one meant, or that the event kept the rules.
    pub fn verify(&self) -> Result<Receipted> {
        let read = |what, bytes| {
            HashedLine::verified(bytes).map_err(|fault| Error::new(format!("{what}: {fault}")))
        };
        let first = read("the audit's first line", &self.first_line)?;
        let (Action::Init(init), 0) = (&first.line.event.action, first.line.index) else {
            bail!("the line given as the audit's first does not start an audit")
        };
        ensure!(
            self.checkpoint.origin == Checkpoint::origin_of(&first.hash),
            "its checkpoint is of another audit"
        );
        ensure!(
            self.checkpoint.is_signed_by(&init.ledger_key),
            "its checkpoint is not signed by the audit's ledger key, {}",
            init.ledger_key.fingerprint()
        );
        self.check_proof()?;
        let entry = read("the event's line", &self.line)?;
        let index = entry.line.index;
        ensure!(
            u64::from(index) == self.index,
            "the event is numbered {index}, but stands at {}",
            self.index
        );
        let belongs = if index == 0 {
            entry.hash == first.hash
        } else {
            entry.line.event.audit == Some(first.hash)
        };
        ensure!(belongs, "the event was signed for another audit");
        Ok(Receipted { first, entry, checkpoint: self.checkpoint.clone() })
    }

    pub(super) fn check_proof(&self) -> Result<()> {
        let Checkpoint { size, root, .. } = self.checkpoint;
        ensure!(
            Tree::proves_inclusion(
                &self.proof,
                Tree::leaf_hash(&self.line),
                self.index,
                size,
                root
            ),
            "the proof does not lead from the event to the checkpoint's root"
        );
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::super::SigningKey;
    use super::*;
    use crate::testing::sample;

    fn receipt(lines: &[Vec<u8>], index: usize, ledger: &SigningKey) -> Receipt {
        let mut tree = Tree::default();
        lines.iter().for_each(|line| tree.push(Tree::leaf_hash(line)));
        let checkpoint = Checkpoint::sign(
            &Digest::of(&lines[0]),
            tree.len(),
            tree.root_at(tree.len()).unwrap(),
            ledger,
        );
        Receipt::new(&tree, index as u64, &lines[0], &lines[index], checkpoint).unwrap()
    }

    #[test]
    fn every_event_has_a_receipt_that_stands_alone() {
        let lines = sample::lines(5);
        for (index, size) in (1..=5).flat_map(|size| (0..size).map(move |index| (index, size))) {
            let bytes = receipt(&lines[..size], index, &sample::ledger_key()).to_bytes();
            assert_eq!(
                Receipt::parse(&bytes).unwrap().verify().unwrap().entry.hash,
                Digest::of(&lines[index])
            );
        }
    }

    #[test]
    fn no_changed_byte_passes() {
        let bytes = receipt(&sample::lines(3), 1, &sample::ledger_key()).to_bytes();
        for at in 0..bytes.len() {
            let mut changed = bytes.clone();
            changed[at] ^= 1 << (at % 7);
            assert!(
                Receipt::parse(&changed).and_then(|receipt| receipt.verify()).is_err(),
                "byte {at}"
            );
        }
    }

    #[test]
    fn another_key_or_a_misplaced_line_is_refused() {
        let mut lines = sample::lines(3);
        let refusal = |receipt: Receipt| receipt.verify().unwrap_err().to_string();
        assert!(
            refusal(receipt(&lines, 1, &SigningKey::from_seed(&[9; 32]))).contains("ledger key")
        );
        lines.swap(1, 2);
        assert!(refusal(receipt(&lines, 1, &sample::ledger_key())).contains("numbered 2"));
    }
}
