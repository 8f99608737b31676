//! Gives a machine other files while the journal runs. Each call blocks until the journal has done it.

use std::sync::{Arc, mpsc};

use takt_core::{Draft, Setup};

use super::Order;
use crate::source::Source;
use crate::{Error, Journal, JournalledMachine, Restored};

/// A handle on the running journal. Machines go by their index among those that it was started with.
#[derive(Clone)]
pub struct Changeovers(pub(super) mpsc::Sender<Order>);

impl Changeovers {
    fn run<T: Send + 'static>(
        &self,
        machine: usize,
        job: impl FnOnce(&Journal, &mut Source) -> Result<T, Error> + Send + 'static,
    ) -> Result<T, Error> {
        let (tell, told) = mpsc::channel();
        let job = move |journal: &Journal, sources: &mut [Source]| {
            _ = sources.get_mut(machine).map(|it| tell.send(job(journal, it)))
        };
        // If the journal's thread has ended, the job is dropped, and `recv` below fails.
        let _ = self.0.send(Order::Job(Box::new(job)));
        told.recv().map_err(|_| std::io::Error::other("the journal has closed"))?
    }

    /// Lays the stored changes over a running machine's new `recipes`, as a start would.
    pub fn recipes(
        &self,
        machine: usize,
        default: Arc<Setup>,
        recipes: Vec<Draft>,
    ) -> Result<Restored, Error> {
        self.run(machine, move |journal, source| {
            let transaction = journal.store.unchecked_transaction()?;
            let restored = journal.recall(&source.scanned.machine, &default, recipes.clone())?;
            transaction.commit()?;
            source.scanned.file_recipes = recipes;
            Ok(restored)
        })
    }

    /// As [`Journal::restore`], for a machine whose scan has ended. Fails while events of it are not stored.
    pub fn restore(
        &self,
        machine: usize,
        default: Arc<Setup>,
        recipes: Vec<Draft>,
    ) -> Result<Restored, Error> {
        self.run(machine, move |journal, source| match source.store_failing {
            true => Err(std::io::Error::other("records cannot be stored").into()),
            false => journal.restore(&source.scanned.machine, &default, recipes),
        })
    }

    /// Stores the events of a new scan from now on.
    pub fn follow(&self, machine: usize, scanned: JournalledMachine) -> Result<(), Error> {
        self.run(machine, |_, source| {
            source.follow_scan(scanned);
            Ok(())
        })
    }
}
