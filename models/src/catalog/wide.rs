//! The catalog's wide menus, and its texts that are held to what their users expect.

use crdtcheck_adapters::peers;

use super::{Bundled, plain};
use crate::libraries::prose::Expectation::*;
use crate::libraries::{prose, wide};

const LARGE_IDS: &str = "nested types, with ids as large as the library draws";
const FORWARDS: &str = "a text, held to whole runs forwards";
const BACKWARDS: &str = "a text, held to whole runs backwards";
const BOLD: &str = "a text, held to the intent of bold";
#[cfg(any(feature = "loro", feature = "automerge"))]
const LINK: &str = "a text, held to the intent of a link";

#[cfg(feature = "yrs")]
pub fn yrs() -> Vec<Bundled> {
    let text = |expectation| prose::subject::<peers::YrsPeer>(expectation, 1);
    let cursors = crdtcheck::Live::new(crate::libraries::yrs::cursors::Cursors::new);
    vec![
        plain(
            "yrs-rich-text",
            "a text with marks and embeds, and a copy from events",
            wide::yrs::rich_text().subject(),
        ),
        plain(
            "yrs-splices",
            "a text of splices, and copies by each encoding",
            crate::libraries::splices::yrs::text().subject(),
        ),
        plain("yrs-xml", "XML with attributes and marked texts", wide::yrs::xml().subject()),
        plain("yrs-large-ids", LARGE_IDS, wide::yrs::xml().with_large_ids().subject()),
        plain("yrs-cursors", "a text with a cursor at each of its user's letters", cursors),
        plain("yrs-forwards", FORWARDS, text(ForwardRuns)),
        plain("yrs-backwards", BACKWARDS, text(BackwardRuns)),
        plain("yrs-bold-intent", BOLD, text(Bold)),
    ]
}

#[cfg(feature = "loro")]
pub fn loro() -> Vec<Bundled> {
    use wide::loro_views::{cursors, list_from_events, text_from_events};

    let text = |expectation| prose::subject::<peers::LoroPeer>(expectation, 8);
    let rich_text = wide::loro::rich_text().view(text_from_events);
    let list = wide::loro::movable_list().view(list_from_events);
    vec![
        plain("loro-splices", "a text of splices", crate::libraries::splices::loro::text().subject()),
        plain("loro-rich-text", "a text with marks, and a copy from events", rich_text.subject()),
        plain(
            "loro-cursors",
            "the same, with a cursor at each letter",
            wide::loro::rich_text().view(cursors).subject(),
        ),
        plain("loro-movable-list", "a movable list of containers, and a copy from events", list.subject()),
        plain(
            "loro-nested",
            "every kind nested, with an undo stack of one step",
            wide::loro::nested().undo_steps(1).subject(),
        ),
        plain("loro-large-ids", LARGE_IDS, wide::loro::nested().with_large_ids().subject()),
        plain("loro-forwards", FORWARDS, text(ForwardRuns)),
        plain("loro-backwards", BACKWARDS, text(BackwardRuns)),
        plain("loro-bold-intent", BOLD, text(Bold)),
        plain("loro-link-intent", LINK, text(Link)),
    ]
}

/// It hangs, which would end the table of verdicts.
#[cfg(feature = "loro")]
pub fn loro_diffs() -> Bundled {
    let app = wide::loro::nested().without_undo().view(wide::loro_views::copy_from_diff);
    plain("loro-diffs", "every kind nested, and a copy from a diff", app.subject())
}

#[cfg(feature = "automerge")]
pub fn automerge() -> Vec<Bundled> {
    let text = |expectation| prose::subject::<peers::AutomergePeer>(expectation, 15);
    vec![
        plain("automerge-splices", "a text of splices", crate::libraries::splices::automerge::text().subject()),
        plain(
            "automerge-rich-text",
            "a text with marks and cursors, and a copy from patches",
            wide::automerge::rich_text().subject(),
        ),
        plain(
            "automerge-nested",
            "maps, lists and counters, and a copy from patches",
            wide::automerge::nested().subject(),
        ),
        plain(
            "automerge-versions",
            "maps and lists, with old versions, diffs and aborted edits",
            crdtcheck::Live::new(crate::libraries::versions::v0_12::Versions::new).slow(15),
        ),
        plain("automerge-large-ids", LARGE_IDS, wide::automerge::nested().with_large_ids().subject()),
        plain("automerge-forwards", FORWARDS, text(ForwardRuns)),
        plain("automerge-backwards", BACKWARDS, text(BackwardRuns)),
        plain("automerge-bold-intent", BOLD, text(Bold)),
        plain("automerge-link-intent", LINK, text(Link)),
    ]
}
