//! Check 6: a publication's pools (Pools, "What a publication states").

use super::check_reason;
use crate::advice::Remedy;
use crate::audit::pools::PlacedPool;
use crate::audit::{BatchRows, Pools};
use crate::election::{Contest, Selection};
use crate::error::{Result, bail, ensure};
use crate::log::action::{Piece, Publish};
use crate::text::{plural, thousands};

const MAX_POOLS: usize = 1_000_000;
const MAX_RUNS: usize = 2_000_000;

pub fn check(publish: &Publish) -> Result<()> {
    if let Some(unscanned) = &publish.unscanned {
        check_reason("the reason for accepting unscanned cards", [&unscanned.reason])?;
        let room = publish.rows - publish.rows_without_cvr();
        ensure!(
            publish.manifest.is_some() && (1..=room).contains(&unscanned.rows),
            "unscanned cards must be among the cards of a manifest"
        );
    }
    let all = || publish.pieces.iter().flat_map(|piece| &piece.pools);
    ensure!(
        all().count() <= MAX_POOLS
            && all().map(|pool| pool.batches.len()).sum::<usize>() <= MAX_RUNS,
        "it passes the limit of {} pools, or of {} runs of batches in them",
        thousands(MAX_POOLS),
        thousands(MAX_RUNS)
    );
    let batches = BatchRows::of(publish);
    publish.pieces.iter().try_for_each(|piece| check_piece(publish, piece, &batches))
}

fn check_piece(publish: &Publish, piece: &Piece, batches: &BatchRows) -> Result<()> {
    let name = &piece.contest.name;
    let mut reached = 0;
    for &(first, last) in piece.pools.iter().flat_map(|pool| &pool.batches) {
        ensure!(
            reached < first && first <= last && last as usize <= batches.batches(),
            "the pools of \"{name}\" must hold batches of the manifest, each once and in order"
        );
        reached = last;
    }
    let unscanned: u64 = piece.pools.iter().map(|pool| u64::from(pool.unscanned)).sum();
    ensure!(
        unscanned == u64::from(publish.unscanned_cards()),
        "the pools of \"{name}\" have {}, and the publication has {}. Any such card may hold any \
         contest.",
        plural(unscanned, "unscanned card"),
        publish.unscanned_cards()
    );
    ensure!(
        piece.pools.len() <= 1 || !piece.contest.is_counted_in_rounds(),
        "\"{name}\" is an instant runoff, which may have only one pool"
    );
    let pools = Pools::new(publish, piece, batches);
    ensure!(
        pools.rows + piece.tally.cards() <= (publish.rows - publish.rows_without_cvr()).into(),
        "\"{name}\" has more CCVRs than there are cards outside its pools"
    );
    for (placed, number) in pools.list.iter().zip(1_usize..) {
        check_pool(&piece.contest, placed)
            .map_err(|error| error.at(format_args!("pool {number} of \"{name}\"")))?;
        let exposure = placed.pool.exposure(&piece.contest);
        if let Some(exposure) = exposure.filter(|_| publish.privacy_risk.is_none()) {
            bail!(
                Remedy::OmitOrAcceptRisk { contest: name.clone() },
                "publishing pool {number} of \"{name}\" would expose votes: {exposure}"
            );
        }
    }
    Ok(())
}

fn check_pool(contest: &Contest, PlacedPool { pool, size, .. }: &PlacedPool) -> Result<()> {
    ensure!(size.rows > 0, "it has no cards");
    let longest = if contest.has_ranks() { usize::MAX } else { 1 };
    let is_vote = |(it, _): (&Selection, u32)| (1..=longest).contains(&it.choices().len());
    ensure!(
        pool.votes.fits(contest) && pool.votes.iter().all(is_vote),
        "its votes are out of order, or are not the contest's"
    );
    let most = u64::from(pool.most(size.rows));
    ensure!(
        most + u64::from(pool.unscanned) <= size.rows.into() && pool.voters(contest) <= most,
        "its figures do not fit its {}",
        plural(size.rows, "card")
    );
    ensure!(
        size.in_whole_piece || pool.ballots.is_some(),
        "it must say how many of its cards hold the contest, since some other cards lack it"
    );
    Ok(())
}
