//! The RFC 6962 tree over the log's lines, with its two kinds of proof.

use std::ops::Range;

use super::Digest;

/// The hashes of every complete subtree, so that any earlier root or proof takes logarithmic time.
#[derive(Debug, Clone, Default)]
pub struct Tree {
    /// `levels[h][i]` covers the leaves from `i·2^h` to `(i+1)·2^h`.
    levels: Vec<Vec<Digest>>,
}

impl Tree {
    /// The line comes without its LF.
    pub fn leaf_hash(line: &[u8]) -> Digest {
        Digest::of_parts(&[&[0], line])
    }

    pub fn push(&mut self, leaf: Digest) {
        let mut hash = leaf;
        for level in &mut self.levels {
            level.push(hash);
            match level.as_slice() {
                [.., left, right] if level.len().is_multiple_of(2) => hash = node(left, right),
                _ => return,
            }
        }
        self.levels.push(vec![hash]);
    }

    #[allow(clippy::len_without_is_empty, reason = "a log always has its first line")]
    pub fn len(&self) -> u64 {
        self.levels.first().map_or(0, |leaves| leaves.len() as u64)
    }

    /// The root of the first `size` leaves, if there are that many.
    pub fn root_at(&self, size: u64) -> Option<Digest> {
        if size == 0 { Some(Digest::of([])) } else { self.subtree(0..size) }
    }

    /// Checks an inclusion proof. Take `size` and `root` together, from a signed checkpoint.
    pub fn proves_inclusion(
        proof: &[Digest],
        leaf: Digest,
        index: u64,
        size: u64,
        root: Digest,
    ) -> bool {
        if index >= size {
            return false;
        }
        let (_, siblings) = descend(index, size, |reached| reached.end - reached.start == 1);
        let climb = |hash, (sibling, range): (&Digest, &Range<u64>)| {
            if range.start < index { node(sibling, &hash) } else { node(&hash, sibling) }
        };
        proof.len() == siblings.len() && proof.iter().zip(&siblings).fold(leaf, climb) == root
    }

    /// `leaves` is not empty, and is a subtree of some tree that starts at leaf 0.
    pub(super) fn subtree(&self, leaves: Range<u64>) -> Option<Digest> {
        let width = leaves.end - leaves.start;
        if width.is_power_of_two() {
            let level = self.levels.get(width.ilog2() as usize)?;
            return level.get(usize::try_from(leaves.start / width).ok()?).copied();
        }
        let (left, right) = halves(&leaves);
        Some(node(&self.subtree(left)?, &self.subtree(right)?))
    }
}

pub(super) fn node(left: &Digest, right: &Digest) -> Digest {
    Digest::of_parts(&[&[1], &left.0, &right.0])
}

/// Of two leaves or more, the left side takes the largest power of two below their number.
fn halves(leaves: &Range<u64>) -> (Range<u64>, Range<u64>) {
    let middle = leaves.start + (1 << (leaves.end - leaves.start - 1).ilog2());
    (leaves.start..middle, middle..leaves.end)
}

/// Walks from the root toward a leaf until `stop`, which must hold at the leaf. Gives the subtree
/// reached, and the siblings passed, lowest first.
pub(super) fn descend(
    leaf: u64,
    size: u64,
    stop: impl Fn(&Range<u64>) -> bool,
) -> (Range<u64>, Vec<Range<u64>>) {
    let mut reached = 0..size;
    let mut siblings = Vec::new();
    while !stop(&reached) {
        let (left, right) = halves(&reached);
        let (next, sibling) = if leaf < left.end { (left, right) } else { (right, left) };
        siblings.push(sibling);
        reached = next;
    }
    siblings.reverse();
    (reached, siblings)
}

#[cfg(test)]
mod tests {

    use serde_json::Value;

    use super::super::note::digest_from_base64;
    use super::*;
    use crate::testing::vectors;

    fn tree_of(leaves: impl IntoIterator<Item = Vec<u8>>) -> Tree {
        let mut tree = Tree::default();
        leaves.into_iter().for_each(|leaf| tree.push(Tree::leaf_hash(&leaf)));
        tree
    }

    /// The definition in RFC 6962, 2.1, word for word.
    fn defined_root(leaves: &[u8]) -> Digest {
        match leaves {
            [] => Digest::of([]),
            [leaf] => Digest::of([0, *leaf]),
            _ => {
                let (left, right) = leaves.split_at(leaves.len().next_power_of_two() / 2);
                Digest::of_parts(&[&[1], &defined_root(left).0, &defined_root(right).0])
            }
        }
    }

    /// The proof with each hash changed, each left out, and one added.
    fn spoiled(proof: &[Digest]) -> Vec<Vec<Digest>> {
        let other = [Digest::of("other")];
        let at = |i: usize, put: &[Digest]| [&proof[..i], put, &proof[i + 1..]].concat();
        (0..proof.len())
            .flat_map(|i| [at(i, &other), at(i, &[])])
            .chain([[proof, &other].concat()])
            .collect()
    }

    #[test]
    fn a_published_root_is_reproduced() {
        // transparency-dev/merkle, testonly/constants.go.
        let tree = tree_of([vec![], vec![0], vec![0x10]]);
        let root = "aeb6bcfe274b70a14fb067a5e5578264db0fa9b51af5e0ba159158f329e06e77";
        assert_eq!(tree.root_at(3).unwrap().to_string(), root);
    }

    #[test]
    fn every_proof_in_small_trees_holds_and_no_altered_one() {
        let leaves: Vec<u8> = (0..34).collect();
        let tree = tree_of(leaves.iter().map(|&leaf| vec![leaf]));
        let head = |size: u64| (size, defined_root(&leaves[..size as usize]));
        let other = Digest::of("other");
        for (size, root) in (0..=tree.len()).map(head) {
            assert_eq!(tree.root_at(size), Some(root));
            for index in 0..size {
                let leaf = Tree::leaf_hash(&[index as u8]);
                let proof = tree.inclusion_proof(index, size).unwrap();
                assert!(Tree::proves_inclusion(&proof, leaf, index, size, root));
                assert!(!Tree::proves_inclusion(&proof, other, index, size, root));
                assert!(!Tree::proves_inclusion(&proof, leaf, index + 1, size, root));
                assert!(
                    spoiled(&proof)
                        .iter()
                        .all(|bad| !Tree::proves_inclusion(bad, leaf, index, size, root))
                );
            }
            for old in (0..=size).map(head) {
                let proof = tree.consistency_proof(old.0, size).unwrap();
                assert!(Tree::proves_consistency(&proof, old, (size, root)));
                assert!(!Tree::proves_consistency(&proof, (old.0, other), (size, root)));
                assert_eq!(
                    Tree::proves_consistency(&proof, old, (size, other)),
                    old.0 == 0 && size > 0
                );
                assert!(spoiled(&proof).iter().all(|bad| !Tree::proves_consistency(
                    bad,
                    old,
                    (size, root)
                )));
            }
        }
    }

    #[test]
    fn sizes_out_of_range_give_nothing() {
        let tree = tree_of([vec![1], vec![2], vec![3]]);
        let hash = Digest::of([]);
        for size in [4, 5, 1 << 63, u64::MAX] {
            assert_eq!(tree.root_at(size), None);
            assert_eq!(tree.inclusion_proof(0, size), None);
            assert_eq!(tree.consistency_proof(1, size), None);
            assert!(!Tree::proves_inclusion(&[], hash, size - 1, size, hash));
            assert!(!Tree::proves_consistency(&[], (size - 1, hash), (size, hash)));
            assert!(!Tree::proves_consistency(&[], (size, hash), (1, hash)));
        }
    }

    #[test]
    #[ignore = "needs the shared vectors"]
    fn the_rfc_6962_vectors_pass() {
        let list =
            |value: &Value| value.as_array().filter(|list| !list.is_empty()).unwrap().clone();
        let hash = |value: &Value| digest_from_base64(value.as_str().unwrap()).unwrap();
        let proof =
            |case: &Value| case["proof"].as_array().unwrap().iter().map(hash).collect::<Vec<_>>();
        let roots = vectors("rfc6962_roots");
        let tree = tree_of(
            list(&roots["leaves"]).iter().map(|leaf| hex::decode(leaf.as_str().unwrap()).unwrap()),
        );
        for (size, root) in (0..).zip(list(&roots["roots_by_size"])) {
            assert_eq!(root, tree.root_at(size).unwrap().to_string());
        }
        for case in list(&vectors("rfc6962_inclusion")["cases"]) {
            let [index, size] = ["leafIdx", "treeSize"].map(|key| case[key].as_u64().unwrap());
            assert_eq!(tree.inclusion_proof(index, size), Some(proof(&case)));
            assert!(Tree::proves_inclusion(
                &proof(&case),
                hash(&case["leafHash"]),
                index,
                size,
                hash(&case["root"])
            ));
        }
        for case in list(&vectors("rfc6962_consistency")["cases"]) {
            let [old, new] = ["size1", "size2"].map(|key| case[key].as_u64().unwrap());
            assert_eq!(tree.consistency_proof(old, new), Some(proof(&case)));
            assert!(Tree::proves_consistency(
                &proof(&case),
                (old, hash(&case["root1"])),
                (new, hash(&case["root2"]))
            ));
        }
    }
}
