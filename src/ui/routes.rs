//! Every page: who may see it, what it shows, and what its form does.

use super::frame::{Checked, Form, Page, Reply, respond};
use super::session::Session;
use super::signing::{self, Propose};
use super::{board, clerk, overview, record, start};
use crate::Role;
use crate::error::Result;
use crate::http::Response;

#[derive(Clone, Copy, PartialEq)]
enum Who {
    Anyone,
    /// Anyone with an audit open, except a board, which must stay blind.
    Reader,
    Enrolled,
    Official,
    Board,
}

enum Act {
    Nothing,
    Do(fn(&mut Session, &Form) -> Checked<Reply>),
    /// Shows what the form proposes, and signs it once that is agreed.
    Sign(Propose),
}

type Show = fn(&mut Session, &Form) -> Result<Reply>;

use Act::{Do, Nothing, Sign};
use Who::{Anyone, Board, Enrolled, Official, Reader};

const ROUTES: &[(&str, Who, Show, Act)] = &[
    ("", Anyone, overview::page, Nothing),
    ("new-key", Anyone, start::keys::new_page, Do(start::keys::make)),
    ("sign-in", Anyone, start::keys::sign_in_page, Do(start::keys::sign_in)),
    ("public-key", Anyone, start::keys::public_key, Nothing),
    ("leave", Anyone, start::leave_page, Do(start::leave)),
    ("begin", Anyone, start::audits::begin_page, Do(start::audits::begin)),
    ("join", Anyone, start::audits::join_page, Do(start::audits::join)),
    ("practice", Anyone, start::practice::page, Do(start::practice::act)),
    ("contests", Reader, record::contests, Nothing),
    ("log", Reader, record::log, Nothing),
    ("note", Enrolled, record::note_page, Sign(record::note)),
    ("people", Reader, clerk::people::page, Nothing),
    ("enroll", Official, clerk::people::enroll_page, Sign(clerk::people::enroll)),
    ("roster", Official, clerk::people::roster_page, Do(clerk::people::enroll_roster)),
    ("revoke", Official, clerk::people::revoke_page, Sign(clerk::people::revoke)),
    ("results", Official, clerk::files::results_page, Sign(clerk::files::results)),
    ("publish", Official, clerk::files::publish_page, Sign(clerk::files::publish)),
    ("backup", Official, clerk::saving::backup_page, Do(clerk::saving::backup)),
    ("attest", Official, clerk::attest::page, Sign(clerk::attest::propose)),
    ("plan", Official, clerk::plan::page, Sign(clerk::plan::propose)),
    ("contribute", Enrolled, clerk::ceremony::contribute_page, Sign(clerk::ceremony::contribute)),
    ("ceremony", Official, clerk::ceremony::page, Sign(clerk::ceremony::dice)),
    ("draw", Official, clerk::sample::draw_page, Sign(clerk::sample::draw)),
    ("pull-lists", Enrolled, clerk::pull_lists::page, Nothing),
    ("pull-list", Enrolled, clerk::pull_lists::document, Nothing),
    ("reveal", Official, clerk::sample::reveal_page, Sign(clerk::sample::reveal)),
    ("order-count", Official, clerk::ending::order_page, Sign(clerk::ending::order)),
    ("end-count", Official, clerk::ending::end_count_page, Sign(clerk::ending::end_count)),
    ("close", Official, clerk::ending::close_page, Sign(clerk::ending::close)),
    ("abandon", Official, clerk::ending::abandon_page, Sign(clerk::ending::abandon)),
    ("export", Reader, clerk::saving::export_page, Do(clerk::saving::export)),
    ("lookup", Official, clerk::saving::lookup_page, Do(clerk::saving::lookup)),
    ("checkpoint", Reader, clerk::saving::checkpoint, Nothing),
    ("saved", Reader, clerk::saving::download, Nothing),
    ("report", Reader, clerk::saving::report, Nothing),
    ("read", Board, board::desk::start_page, Do(board::desk::start)),
    ("amend", Board, board::desk::amend_page, Do(board::desk::amend)),
    ("card", Board, board::card::page, Do(board::card::act)),
    ("entered", Board, board::desk::entered_page, Do(board::desk::sign)),
    ("batches", Board, board::batches::page, Sign(board::batches::propose)),
    ("hand-count", Board, board::hand_count::page, Sign(board::hand_count::propose)),
];

/// The route, if this user may take it. Otherwise what they are shown.
fn find(session: &mut Session, path: &str) -> Result<(Show, &'static Act), Reply> {
    let Some((_, who, show, act)) = ROUTES.iter().find(|route| route.0 == path) else {
        return Err(Page::trouble(404, "There is no such page", "Check the link.").into());
    };
    let role = session.role();
    let (is_allowed, why) = match who {
        Anyone => (true, ""),
        _ if session.audit.is_none() => (false, "That page needs an audit. Open one first."),
        Reader => (role != Some(Role::Board), "A board is not shown that page."),
        Enrolled => (role.is_some(), "That page needs a key that is enrolled in this audit."),
        Official => (role == Some(Role::Official), "That page needs an official's key."),
        Board => (role == Some(Role::Board), "That page needs a board's key."),
    };
    if !is_allowed {
        session.note(why.into());
        return Err(Reply::home());
    }
    Ok((*show, act))
}

fn shown(show: Show, session: &mut Session, form: &Form) -> Reply {
    show(session, form).unwrap_or_else(|error| {
        Page::trouble(409, "This page cannot be shown", &error.to_string()).into()
    })
}

pub fn show(session: &mut Session, path: &str, query: &Form) -> Response {
    let reply = find(session, path).map_or_else(|it| it, |(show, _)| shown(show, session, query));
    respond(session, path, query, reply)
}

pub fn act(session: &mut Session, path: &str, form: &Form) -> Response {
    let reply = find(session, path).map_or_else(
        |instead| instead,
        |(show, act)| {
            let is_stale = form.text("turn") != session.turn.to_string();
            let acted = match act {
                // A button that only asks to see the form again, with what was typed.
                _ if form.has("edit") => return shown(show, session, form),
                _ if is_stale => signing::turn_away(session, form, matches!(act, Sign(_))),
                Nothing => Ok(Reply::home()),
                Do(act) => act(session, form),
                Sign(propose) => signing::review_or_sign(session, path, form, *propose),
            };
            acted.unwrap_or_else(|refusal| {
                form.refuse(refusal);
                shown(show, session, form)
            })
        },
    );
    respond(session, path, form, reply)
}
