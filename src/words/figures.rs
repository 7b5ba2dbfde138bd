//! Numbers as a reader sees them.

use crate::text::thousands;

/// 0.05 as `5%`.
pub fn percent(share: f64) -> String {
    format!("{}%", format!("{:.7}", 100.0 * share).trim_end_matches('0').trim_end_matches('.'))
}

/// A P-value to four significant digits.
pub fn p_value(p: f64) -> String {
    match p {
        _ if p <= 0.0 || p >= 1.0 => format!("{p:.0}"),
        _ if p < 1e-6 => "below 0.000001".into(),
        _ => format!("{p:.*}", (3.0 - libm::floor(libm::log10(p))) as usize),
    }
}

/// P after some draw, which can be above 1.
pub fn running_p(p: f64) -> String {
    match p {
        1e6.. => "above 1,000,000".into(),
        _ if p > 1.0 => format!("{p:.3}"),
        _ => p_value(p),
    }
}

/// A margin, which a supermajority can make fractional.
pub fn votes(margin: f64) -> String {
    if margin == libm::trunc(margin) { thousands(margin as i64) } else { format!("{margin:.2}") }
}

/// What an overstatement does to a contest.
pub fn effect(overstatement: f64) -> String {
    let amount = format!(
        "{} vote{}",
        votes(overstatement.abs()),
        if overstatement.abs() == 1.0 { "" } else { "s" }
    );
    match overstatement {
        0.0 => "no margin is overstated".into(),
        0.0.. => format!("a margin is overstated by {amount}"),
        _ => format!("every margin is understated by at least {amount}"),
    }
}
