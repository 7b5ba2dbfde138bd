//! The rules and the verdict, over a sound first line and then one bare event a line.

use soba_audit::internals::{Event, HashedLine, Line, State};

pub fn fold(bytes: &[u8]) {
    let mut lines = bytes.split(|&byte| byte == b'\n');
    let Some(first) = lines.next().and_then(|line| HashedLine::verified(line).ok()) else { return };
    let Ok(mut state) = State::start(&first) else { return };
    state.tell(&first.line);
    for event in lines.filter_map(|line| serde_json::from_slice::<Event>(line).ok()) {
        // A signer sees these before the rules have judged the event.
        state.describe(&event.action);
        state.details(&event.action);
        let line = Line { index: state.lines(), event, ..first.line.clone() };
        state.suppose(&line.event);
        state.tell(&line);
    }
    let status = state.status();
    assert_eq!(status.verdict, state.assess().verdict());
    serde_json::to_vec(&status).unwrap();
    for contest in &status.contests {
        assert!(contest.p_value.is_none_or(|p| (0.0..=1.0).contains(&p)), "{contest:?}");
    }
    for planned in state.sampling.iter().flat_map(|sampling| &sampling.planned) {
        for (_, discrepancy) in state.discrepancies(planned) {
            assert!(discrepancy.batch || discrepancy.overstatement.abs() <= 2.0, "{}", discrepancy.overstatement);
        }
    }
}
