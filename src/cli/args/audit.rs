//! Arguments of the audit's own steps.

use std::path::PathBuf;

use clap::{Args, Subcommand, ValueEnum};

use super::{count, named_number};
use crate::Sampler;
use crate::election::Decimal;
use crate::error::{Result, ensure};
use crate::office::{ErrorRates, MethodName, PlanOptions};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum AttestResult {
    Passed,
    Failed,
}

/// Swear whether the paper is complete and was kept safe, and give your ballot accounting
#[derive(Args)]
#[command(after_help = "Examples:
  soba --key clerk attest passed --statement \"Custody reviewed\" --cards-cast 5000 --voters 5000 --attach seals.pdf
  soba --key clerk attest failed --statement \"Box 7 cannot be found\"")]
pub struct Attest {
    /// Whether the paper can be relied on
    #[arg(ignore_case = true)]
    pub result: AttestResult,
    /// What was reviewed, and what was found
    #[arg(long, value_name = "TEXT")]
    pub statement: String,
    /// The cards that were issued, which must equal those cast, spoiled and unused
    #[arg(long, value_name = "N", value_parser = count::<u32>)]
    pub cards_issued: Option<u32>,
    /// The cards that were cast; any beyond the number published count against every margin
    #[arg(long, value_name = "N", value_parser = count::<u32>)]
    pub cards_cast: Option<u32>,
    /// The cards that were spoiled
    #[arg(long, value_name = "N", value_parser = count::<u32>)]
    pub cards_spoiled: Option<u32>,
    /// The cards that were never used
    #[arg(long, value_name = "N", value_parser = count::<u32>)]
    pub cards_unused: Option<u32>,
    /// The voters who signed in, whose cards must add up to those cast
    #[arg(long, value_name = "N", value_parser = count::<u32>)]
    pub voters: Option<u32>,
    /// How many cards each voter got [default: 1]
    #[arg(long, value_name = "N", requires = "voters")]
    pub cards_per_voter: Option<u32>,
    /// How many seals were checked
    #[arg(long, value_name = "N", value_parser = count::<u32>, requires = "seals_intact")]
    pub seals_checked: Option<u32>,
    /// How many of those were intact, which should be all
    #[arg(long, value_name = "N", value_parser = count::<u32>, requires = "seals_checked")]
    pub seals_intact: Option<u32>,
    /// Who held the cards, and where
    #[arg(long, value_name = "TEXT")]
    pub custody: Option<String>,
    /// Why the audit passes although figures do not add up
    #[arg(long, value_name = "TEXT")]
    pub explanation: Option<String>,
    /// Swear that one of your own contests is not the state's contest that it resembles; this is
    /// recorded
    #[arg(long, value_name = "NAME")]
    pub local_contest: Vec<String>,
    /// Publish an exhibit with it. Attachments are public for good
    #[arg(long, value_name = "FILE")]
    pub attach: Vec<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Method {
    /// One sample from all cards, as in the SOBA paper
    SuperSimple,
    /// A sample for each contest from its own cards, which takes fewer
    PerContest,
    /// A sample for each contest from all the cards of its counties, as in Colorado
    Colorado,
    /// Whole batches, counted by hand
    Batch,
    /// Of the first three, the one that needs fewest cards and no --trust-cvr-counts
    Auto,
}

impl From<Method> for MethodName {
    fn from(method: Method) -> Self {
        match method {
            Method::SuperSimple => Self::SuperSimple,
            Method::PerContest => Self::PerContest,
            Method::Colorado => Self::Colorado,
            Method::Batch => Self::Batch,
            Method::Auto => Self::Auto,
        }
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum SamplerName {
    /// A standard stream cipher
    Chacha20,
    /// Rivest's sampler, which Colorado uses
    Sha256,
}

#[derive(Args)]
pub struct Rates {
    /// The share of cards on which you expect the scanner to have widened a margin by one vote [default:
    /// 0.001]
    #[arg(long, value_name = "RATE")]
    one_vote_rate: Option<Decimal>,
    /// The same, by two votes [default: 0.0001]
    #[arg(long, value_name = "RATE")]
    two_vote_rate: Option<Decimal>,
}

impl Rates {
    /// Nothing if neither is stated.
    pub fn get(&self) -> Result<Option<ErrorRates>> {
        let usual = ErrorRates::default();
        let one_vote = self.one_vote_rate.map_or(usual.one_vote, Decimal::value);
        let two_vote = self.two_vote_rate.map_or(usual.two_vote, Decimal::value);
        ensure!(
            one_vote + two_vote < 1.0,
            "the error rates are shares of the cards, such as 0.001, and must add up to less than 1"
        );
        Ok(self.one_vote_rate.or(self.two_vote_rate).map(|_| ErrorRates { one_vote, two_vote }))
    }
}

/// Fix the contests, the risk limit and the method, and show what they cost in cards
#[derive(Args)]
#[command(after_help = "Examples:
  soba plan --risk-limit 0.05 --dry-run
  soba --key clerk plan --risk-limit 0.05 --contest Mayor
  soba --key clerk plan --risk-limit 5% --method auto")]
pub struct Plan {
    /// The largest chance of confirming a wrong outcome, as 0.05 or 5%
    #[arg(long, value_name = "LIMIT")]
    risk_limit: Decimal,
    /// A contest to audit [default: every one in which a named choice can lose]
    #[arg(long, value_name = "NAME")]
    contest: Vec<String>,
    /// How the sample is drawn [default: in a terminal, you are shown the methods and asked; otherwise super-simple]
    #[arg(long)]
    pub method: Option<Method>,
    /// Compare the methods, and sign nothing
    #[arg(long)]
    pub dry_run: bool,
    /// Let per-contest or batch rest on counts of cards that only the CVRs or subtotals give; this is recorded
    #[arg(long)]
    trust_cvr_counts: bool,
    /// Fit per-contest's test to each margin, which can save cards; this is always done for pools
    #[arg(long)]
    tune: bool,
    /// How the seed is turned into draws [default: chacha20; for colorado, sha256]
    #[arg(long)]
    sampler: Option<SamplerName>,
    /// A number above 1; a larger one costs more cards and forgives more errors [default: 1.01; for
    /// colorado, 1.03905; for per-contest, a mixture]
    #[arg(long, value_name = "G")]
    gamma: Option<Decimal>,
    /// How much room super-simple's first sample leaves for one-vote errors, from 0 to 1 [default: 0.2]
    #[arg(long, value_name = "L")]
    lambda: Option<Decimal>,
    /// Count by hand after this many draws [default: the number of cards]
    #[arg(long, value_name = "D", value_parser = count::<u32>)]
    max_draws: Option<u32>,
    #[command(flatten)]
    rates: Rates,
}

impl Plan {
    pub fn options(&self, method: MethodName) -> Result<PlanOptions> {
        let Self { risk_limit, gamma, lambda, max_draws, trust_cvr_counts, tune, .. } = *self;
        Ok(PlanOptions {
            risk_limit,
            contests: self.contest.clone(),
            method,
            sampler: match self.sampler {
                Some(SamplerName::Sha256) => Sampler::Sha256,
                Some(SamplerName::Chacha20) => Sampler::ChaCha20,
                None => method.sampler(),
            },
            gamma,
            lambda,
            max_draws,
            trust_cvr_counts,
            tune,
            error_rates: self.rates.get()?,
        })
    }

    /// Whether an option shows which method is meant.
    pub fn implies_method(&self) -> bool {
        self.method.is_some() || self.lambda.is_some() || self.tune
    }
}

#[derive(Subcommand)]
pub enum Seed {
    /// Add any text to the seed, before the dice; anyone enrolled may
    #[command(
        after_help = "Example:\n  soba --key observer seed add \"any words that nobody could foresee\""
    )]
    Add {
        /// Words that the office could not foresee
        text: String,
    },
    /// Enter the public dice, which freezes the audit; observers take a checkpoint BEFORE the first
    /// die is rolled
    #[command(after_help = "Example:\n  soba --key clerk seed dice 27182 81828 45904 52353")]
    Dice {
        /// At least 20 digits
        #[arg(required = true)]
        digits: Vec<String>,
    },
}

/// Draw the next round of cards
#[derive(Args)]
#[command(after_help = "Examples:\n  soba --key clerk draw\n  soba --key clerk draw --chance 90%")]
pub struct Draw {
    /// Draw only for this contest [default: every one that is unfinished]
    #[arg(long, value_name = "NAME")]
    pub contest: Vec<String>,
    /// This many more draws for each sample [default: enough if no new error shows; among pooled
    /// cards, enough for an even chance]
    #[arg(long, value_name = "N", value_parser = count::<u32>)]
    pub size: Option<u32>,
    /// Enough to finish in this round with this chance, at the error rates given
    #[arg(long, conflicts_with = "size")]
    pub chance: Option<Decimal>,
    #[command(flatten)]
    pub rates: Rates,
}

/// List the drawn cards or batches that await a reading, board by board in the order of storage
#[derive(Args)]
#[command(after_help = "Examples:
  soba pull-list
  soba pull-list --html pull-list.html
  soba --key board2 pull-list --mine --sheet board2.csv
  soba pull-list --boards 3 --board 2 --sheet board2.csv")]
pub struct PullList {
    /// Only the share of the board whose key you give
    #[arg(long, conflicts_with_all = ["boards", "jurisdiction"])]
    pub mine: bool,
    /// Split the cards among this many boards, without splitting a container [default: among those
    /// that are enrolled]
    #[arg(long, value_name = "N")]
    pub boards: Option<u16>,
    /// Only this board's share, from 1
    #[arg(long, value_name = "K", requires = "boards")]
    pub board: Option<u16>,
    /// Only this jurisdiction's cards [default: those of --office, or all]
    #[arg(long, value_name = "NAME")]
    pub jurisdiction: Option<String>,
    /// Write the list for a spreadsheet
    #[arg(long, value_name = "FILE")]
    pub csv: Option<PathBuf>,
    /// Write the list as a page to print, with tick boxes
    #[arg(long, value_name = "FILE")]
    pub html: Option<PathBuf>,
    /// Write a page of slips to cut out, and leave in the cards' places
    #[arg(long, value_name = "FILE")]
    pub slips: Option<PathBuf>,
    /// Write the same for sheets of 30 address labels
    #[arg(long, value_name = "FILE")]
    pub labels: Option<PathBuf>,
    /// Write a readings sheet to fill in, which `soba read --file` takes back
    #[arg(long, value_name = "FILE")]
    pub sheet: Option<PathBuf>,
}

/// Enter what a board sees on its cards, or counts in its batches; without --file, it asks card by card
#[derive(Args)]
#[command(after_help = "Examples:
  soba --key board1 read
  soba --key member1 --key member2 read --boards 3 --board 2
  soba --key board1 read --file readings.csv
  soba --key board1 read --file found.csv --amend \"The card was in the next batch\"")]
pub struct Read {
    /// A CSV with ballot_id, contest and choice, and optionally rank, original and comment; for
    /// batches, the sheet that `pull-list --sheet` wrote
    #[arg(long, value_name = "FILE")]
    pub file: Option<PathBuf>,
    /// Read cards again. The worse reading counts, except that a card found before it is opened
    /// counts as read
    #[arg(long, value_name = "REASON")]
    pub amend: Option<String>,
    /// Take a contest that has no row for a card as not on that card
    #[arg(long, requires = "file")]
    pub rest_not_on_ballot: bool,
    /// Ask for every card that awaits a reading, and not only for this board's share
    #[arg(long, conflicts_with_all = ["file", "amend", "boards"])]
    pub all: bool,
    /// Have a second member enter each card unseen, and settle any difference
    #[arg(long, conflicts_with = "file")]
    pub twice: bool,
    /// The number of boards among which the pull list was split, if it was made with --boards
    #[arg(long, value_name = "N", requires = "board", conflicts_with_all = ["file", "amend"])]
    pub boards: Option<u16>,
    /// Ask only for this board's share, from 1
    #[arg(long, value_name = "K", requires = "boards")]
    pub board: Option<u16>,
}

/// Show which published votes belong to the cards that have been read, and compare the two
#[derive(Args)]
#[command(
    after_help = "Examples:\n  soba --key clerk reveal\n  soba --key clerk reveal --include-missing"
)]
pub struct Reveal {
    /// Open cards that were not found, too; each then counts as the worst case for good
    #[arg(long)]
    pub include_missing: bool,
    /// Do not show which published votes are this card's; it then counts as the worst case
    #[arg(long, value_name = "BALLOT_ID")]
    pub withhold: Vec<String>,
}

#[derive(Subcommand)]
pub enum Count {
    /// Send a contest to a hand count; the order cannot be withdrawn
    #[command(
        after_help = "Example:\n  soba --key clerk hand-count order Mayor --reason \"The sample \
             did not confirm it\""
    )]
    Order {
        /// The contest's name
        contest: String,
        /// Why, for the public record
        #[arg(long, value_name = "TEXT", default_value = "No reason was given")]
        reason: String,
    },
    Enter(CountTotals),
    /// End a count that cannot be completed; if the cards left could change the winner, there is no
    /// outcome
    #[command(
        after_help = "Example:\n  soba --key clerk hand-count end Mayor --reason \"Batch 2/14 was \
             destroyed\""
    )]
    End {
        /// The contest's name
        contest: String,
        /// Why, for the public record
        #[arg(long, value_name = "TEXT")]
        reason: String,
    },
}

/// Enter a board's totals for some batches; without --cards, it asks for them
#[derive(Args)]
#[command(after_help = "Examples:
  soba --key board1 hand-count enter Mayor
  soba --key board1 hand-count enter Mayor --batch 1/1 --batch 1/2 --cards 200 --votes Alder=110 --votes Birch=85 --no-vote 5")]
pub struct CountTotals {
    /// The contest's name
    pub contest: String,
    /// A batch that was counted, as TABULATOR/BATCH
    #[arg(long, value_name = "BATCH", requires = "cards")]
    pub batch: Vec<String>,
    /// Every batch of the manifest that has not been counted in this round
    #[arg(long, requires = "cards")]
    pub remaining_batches: bool,
    /// The cards in these batches that hold the contest
    #[arg(long, value_name = "N", value_parser = count::<u32>, requires = "no_vote")]
    pub cards: Option<u32>,
    /// A choice's votes; in a later round of a runoff, give only those who continue
    #[arg(long, value_name = "CHOICE=N", value_parser = named_number::<u32>, requires = "cards")]
    pub votes: Vec<(String, u32)>,
    /// A write-in candidate's votes, where write-ins could win; the name is published
    #[arg(long, value_name = "NAME=N", value_parser = named_number::<u32>, requires = "cards")]
    pub write_in: Vec<(String, u32)>,
    /// The cards that count for nobody: blank, overvoted or exhausted
    #[arg(long, value_name = "N", value_parser = count::<u32>, requires = "cards")]
    pub no_vote: Option<u32>,
    /// The other cards in these batches, which do not hold the contest; this shows that none is
    /// missing
    #[arg(long, value_name = "N", value_parser = count::<u32>, requires = "cards")]
    pub lacking: Option<u32>,
    /// The round of an instant runoff [default: the one that is due]
    #[arg(long, value_name = "N")]
    pub round: Option<u16>,
    /// Replace the totals entered for the same batches
    #[arg(long, value_name = "REASON")]
    pub amend: Option<String>,
    /// Enter totals so few or so alike that votes can be told
    #[arg(long, value_name = "REASON")]
    pub accept_privacy_risk: Option<String>,
}
