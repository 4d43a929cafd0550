//! A replica answers a step with ops of its own. Nobody chooses that, so it is part of the step before it.

use super::{Form, Role, Rules};
use crate::history::Run;
use crate::subject::{Answer, Call, Machine, ReplicaId};

pub(super) static RULES: Rules = Rules {
    key: "replies",
    format: 2,
    form: Form::BesideAnyStep,
    role: Role::MakesOps,
    is_offered: |_| false,
    tell: |story, row| format!("replies with {}", story.in_full(&row.made)),
    ..Rules::PLAIN
};

impl Run {
    /// Adds the replica's replies to its last event.
    pub(in crate::history) fn collect_replies(&mut self, machine: &mut dyn Machine, replica: ReplicaId) {
        let Answer::Ops(replies) = machine.call(self.lane(replica).state, Call::Replies, None) else { return };
        for handle in replies {
            self.record_op(replica, handle, None);
            self.last_event().reply_count += 1;
            self.kinds |= 1 << super::Kind::Reply as u32;
        }
    }
}
