//! Lets time pass for all peers together.
//!
//! A runtime does not say when its next timer is due. So each in turn runs for one *stride*, or until it has news, and
//! then those after it go only that far. Those before it are then ahead. A lead of up to the shortest stride is no more
//! than a network's delay, and the others catch up. Strides are longer only after a silence many times as long, and the
//! rest of such a lead stays, as if that peer's clock had gained a little.

use std::cell::RefCell;
use std::rc::Rc;

use super::node::Node;
use super::peer::AsyncPeer;
use crate::subject::clock::EPOCH;

/// In milliseconds. It is half the network's delay where that is shorter.
const USUAL_STRIDE: u64 = 100;
/// A stride is at most this part of the silence before it.
const STRIDES_IN_A_SILENCE: u64 = 16;
/// One wait ends once the clocks have moved so often, so that a run can bound the cost of a long one.
const MOST_MOVES: u64 = 100;

#[derive(Default)]
pub(super) struct Time {
    /// In milliseconds since the start of the history, as is the next.
    pub now: u64,
    pub quiet_since: u64,
    /// By how many milliseconds restarts and suspensions have moved all wall clocks on.
    pub downtime: u64,
    /// The most that the next stride may be. It is short while many timers fire.
    affordable_stride: u64,
}

impl Time {
    pub fn wall_clock(&self) -> u64 {
        EPOCH + self.now + self.downtime
    }

    pub fn end_silence(&mut self) {
        self.quiet_since = self.now;
    }

    /// Goes on up to `until`, or until some peer has news.
    pub fn pass<P: AsyncPeer>(&mut self, nodes: &[Rc<RefCell<Node<P>>>], until: u64, max_delay: u64) {
        let (shortest, mut moves, mut has_news) = ((max_delay / 2).clamp(1, USUAL_STRIDE), 0, false);
        while self.now < until && moves < MOST_MOVES && !has_news {
            let stride =
                ((self.now - self.quiet_since) / STRIDES_IN_A_SILENCE).min(self.affordable_stride).max(shortest);
            let (mut end, moves_before) = (until.min(self.now + stride) as i64, moves);
            for node in nodes {
                let mut node = node.borrow_mut();
                let (origin, wall_clock) = (node.origin, self.wall_clock().saturating_add_signed(node.skew));
                let runtime = node.runtime();
                let reached = origin + runtime.elapsed as i64;
                runtime.set_wall_clock(wall_clock.saturating_add_signed(reached - self.now as i64));
                if reached < end {
                    moves += runtime.run_until((end - origin) as u64);
                }
                if runtime.has_news() {
                    (end, has_news) = (end.min(origin + runtime.elapsed as i64), true);
                }
            }
            self.affordable_stride = if moves - moves_before > MOST_MOVES / 2 { stride / 2 } else { 2 * stride };
            self.now = self.now.max(end as u64);
        }
        for node in nodes {
            let mut node = node.borrow_mut();
            let lead = node.origin + node.runtime().elapsed as i64 - self.now as i64;
            node.origin -= (lead - shortest as i64).max(0);
        }
    }
}
