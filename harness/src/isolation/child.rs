//! The child's side.

use std::cell::RefCell;
use std::io::Write;
use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver};

use super::messages::{
    Assignment, CheckId, CheckResult, EARLIER, Order, Part, REPLY_MARK, Reply, TEST_VARIABLE, test_name,
};
use super::watchdog::watch;
use crate::laws::{Depth, Executor, Setup};
use crate::subject::{Journal, Journals, guarded};

thread_local! {
    static ORDERS: Receiver<Order> = listen();
    /// The assignment whose check the test has yet to come to.
    static AWAITED: RefCell<Option<(Assignment, PathBuf)>> = const { RefCell::new(None) };
}

/// In a child: what the check `id` says. `None`: this process is no child.
///
/// `check` is to call [`Assignment::begin`] once it has probed the subject.
pub(crate) fn as_child(id: &CheckId, check: &dyn Fn(&Assignment, &Journals) -> CheckResult) -> Option<CheckResult> {
    std::env::var(TEST_VARIABLE).ok().filter(|test| *test == test_name())?;
    let (assignment, folder) = AWAITED.take().unwrap_or_else(next_assignment);
    if assignment.check != *id {
        // A check that the parent has not come to yet is passed over.
        let earlier = assignment.earlier.iter().find(|(other, _)| other == id);
        let result = earlier.map_or(Ok(String::new()), |(_, result)| result.clone());
        AWAITED.set(Some((assignment, folder)));
        return Some(result);
    }
    reply(&Reply::Arrived);
    let journals = Journals::new(assignment.seed, Some(folder), Box::new(|position| reply(&Reply::Reached(position))));
    let on_hang = |journal: &Journal| {
        reply(&Reply::Hung(journal.words()));
        std::process::exit(1);
    };
    let result = watch(&journals, assignment.hang_limit, &on_hang, || guarded(|| check(&assignment, &journals)));
    let result = result.unwrap_or_else(|panic| Err(panic.message));
    reply(&Reply::Finished(result.clone()));

    let (next, folder) = next_assignment();
    if next.check == *id || EARLIER.with_borrow(|earlier| earlier.iter().any(|(passed, _)| *passed == next.check)) {
        std::process::exit(0);
    }
    AWAITED.set(Some((next, folder)));
    Some(result)
}

impl Assignment {
    /// Tells the parent what the subject has. A child that only replays histories never returns from this.
    pub fn begin(&self, setup: &Setup<'_>) {
        reply(&Reply::Probed(setup.capabilities));
        if self.part == Part::Replays {
            let mut executor = Executor::new(setup);
            while let Ok(Order::Play(law, history)) = ORDERS.with(Receiver::recv) {
                executor.retry(law, &history, Depth::Thorough);
                reply(&Reply::Played);
            }
            std::process::exit(0);
        }
    }
}

fn next_assignment() -> (Assignment, PathBuf) {
    let Ok(Order::Serve(assignment, folder)) = ORDERS.with(Receiver::recv) else { std::process::exit(0) };
    (assignment, folder)
}

fn reply(reply: &Reply) {
    let _ = writeln!(std::io::stdout(), "\n{REPLY_MARK}{}", serde_json::json!(reply));
}

/// The parent holds the other end of the standard input for as long as it lives. Then the child tidies up and ends.
fn listen() -> Receiver<Order> {
    let (sender, orders) = mpsc::channel();
    std::thread::spawn(move || {
        let mut own_folder = PathBuf::new();
        for order in serde_json::Deserializer::from_reader(std::io::stdin()).into_iter().map_while(Result::ok) {
            if let Order::Serve(_, folder) = &order {
                own_folder.clone_from(folder);
            }
            let _ = sender.send(order);
        }
        // Other threads may still be writing into the folder.
        (0..3).find(|_| std::fs::remove_dir_all(&own_folder).is_ok());
        std::process::exit(1);
    });
    orders
}
