//! samod, automerge's repository for Rust, with its storage on files. Its code is unchanged.

use std::convert::Infallible;
use std::sync::{Arc, Mutex};

use automerge::transaction::Transactable;
use automerge::{ActorId, AutoCommit, AutomergeError, ROOT, ReadDoc};
use crdtcheck::network::{AsyncPeer, Boot, Connection};
use crdtcheck::{Choices, ReplicaId};
use futures_util::future::BoxFuture;
use samod::storage::{Storage, StorageKey, TokioFilesystemStorage};
use samod::{AcceptorHandle, BackoffConfig, DialError, Dialer, DocHandle, DocumentId, Repo, Transport, Url};

/// A repository with one document, whose keys are letters.
pub struct Samod {
    id: ReplicaId,
    repo: Repo,
    acceptor: AcceptorHandle,
    document: DocHandle,
}

fn url() -> Url {
    Url::parse("tcp://peer").expect("it is a URL")
}

impl Samod {
    /// Opens the repository in the peer's folder. Each has the same empty document at first.
    pub async fn open(boot: Boot) -> Self {
        let (storage, id) = (TokioFilesystemStorage::new(boot.dir()), DocumentId::try_from(vec![1; 16]).unwrap());
        if boot.life() == 0 {
            let mut start = AutoCommit::new().with_actor(ActorId::from([0]));
            let change = start.empty_change(automerge::transaction::CommitOptions::default().with_time(0));
            storage.put(StorageKey::incremental_path(&id, change), start.save()).await;
        }
        let repo = Repo::build_tokio().with_storage(storage).load().await;
        let document = repo.find(id).await.unwrap().expect("the document is stored");
        Self { id: boot.id(), acceptor: repo.make_acceptor(url()).unwrap(), repo, document }
    }
}

/// Gives samod one connection as if it had dialled that.
struct Dialled(Mutex<Option<Connection>>);

impl Dialer for Dialled {
    type Error = Infallible;

    fn url(&self) -> Url {
        url()
    }

    fn connect(&self) -> BoxFuture<'static, Result<Transport, DialError<Infallible>>> {
        match self.0.lock().unwrap().take() {
            Some(connection) => Box::pin(async { Ok(Transport::from_tokio_io(connection)) }),
            None => Box::pin(std::future::pending()),
        }
    }
}

impl AsyncPeer for Samod {
    type Value = Vec<String>;

    fn edit(&self, choices: &mut Choices) -> Option<String> {
        self.document.with_document(|doc| {
            let keys = Vec::from_iter(doc.keys(ROOT));
            let removed = if choices.below(4)? == 3 { Some(choices.pick(&keys)?) } else { None };
            let edit = doc.transact::<_, _, AutomergeError>(|transaction| match removed {
                Some(key) => transaction.delete(ROOT, key).map(|()| format!("remove {key}")),
                None => {
                    let key = choices.token().to_string();
                    transaction.put(ROOT, &key, true).map(|()| format!("add {key}"))
                }
            });
            Some(edit.expect("automerge takes the edit").result)
        })
    }

    fn connected(&self, to: ReplicaId, connection: Connection) {
        if self.id < to {
            self.acceptor.accept_tokio_io(connection).unwrap();
        } else {
            let once = BackoffConfig { max_retries: Some(0), ..BackoffConfig::default() };
            self.repo.dial(once, Arc::new(Dialled(Mutex::new(Some(connection))))).unwrap();
        }
    }

    async fn shutdown(&self) {
        self.repo.stop().await;
    }

    async fn value(&self) -> Vec<String> {
        self.document.with_document(|doc| doc.keys(ROOT).collect())
    }
}
