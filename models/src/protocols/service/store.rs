//! The service's SQLite database. Each call of it goes to `spawn_blocking`, for which a step waits.

use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use crdtcheck::ReplicaId;
use rusqlite::{Connection, OptionalExtension};
use serde::{Deserialize, Serialize};
use tokio::task::spawn_blocking;

const SCHEMA: &str = "
    PRAGMA locking_mode = EXCLUSIVE;
    PRAGMA journal_mode = WAL;
    BEGIN;
    CREATE TABLE IF NOT EXISTS notes (row INTEGER PRIMARY KEY, id TEXT UNIQUE, text TEXT);
    CREATE TABLE IF NOT EXISTS cursors (neighbour INTEGER PRIMARY KEY, row INTEGER);
    COMMIT;";

#[derive(Serialize, Deserialize)]
pub struct Note {
    pub id: String,
    pub text: String,
}

#[derive(Clone)]
pub struct Store(Arc<Mutex<Connection>>);

impl Store {
    pub async fn open(path: PathBuf) -> Self {
        let store = Self(Arc::new(Mutex::new(Connection::open(path).expect("the database can be opened"))));
        store.call(|db| db.execute_batch(SCHEMA)).await;
        store
    }

    async fn call<T: Send + 'static>(
        &self,
        work: impl FnOnce(&mut Connection) -> rusqlite::Result<T> + Send + 'static,
    ) -> T {
        let db = self.0.clone();
        spawn_blocking(move || work(&mut db.lock().unwrap())).await.unwrap().expect("the database works")
    }

    /// Stores a note and how far a neighbour's rows have been read, as one.
    pub async fn add(&self, note: Option<Note>, cursor: Option<(ReplicaId, i64)>) {
        self.call(move |db| {
            let transaction = db.savepoint()?;
            if let Some(Note { id, text }) = note {
                transaction
                    .prepare_cached("INSERT OR IGNORE INTO notes (id, text) VALUES (?, ?)")?
                    .execute((id, text))?;
            }
            if let Some(cursor) = cursor {
                transaction.prepare_cached("REPLACE INTO cursors VALUES (?, ?)")?.execute(cursor)?;
            }
            transaction.commit()
        })
        .await;
    }

    pub async fn cursor(&self, neighbour: ReplicaId) -> i64 {
        let query = "SELECT row FROM cursors WHERE neighbour = ?";
        self.call(move |db| db.query_row(query, [neighbour], |row| row.get(0)).optional()).await.unwrap_or(0)
    }

    pub async fn rows_after(&self, row: i64) -> Vec<(i64, Note)> {
        self.call(move |db| {
            let mut query = db.prepare_cached("SELECT row, id, text FROM notes WHERE row > ? ORDER BY row")?;
            query.query_map([row], |row| Ok((row.get(0)?, Note { id: row.get(1)?, text: row.get(2)? })))?.collect()
        })
        .await
    }

    /// Keeps a transaction open, so that writes are committed in batches.
    pub async fn commit_every(self, period: Duration) {
        loop {
            self.call(|db| db.execute_batch("BEGIN")).await;
            tokio::time::sleep(period).await;
            self.call(|db| db.execute_batch("COMMIT")).await;
        }
    }
}
