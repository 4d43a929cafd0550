//! yrs's sync protocol over tokio-tungstenite, between clients and a server that keeps the text in memory.

use std::cell::RefCell;
use std::error::Error;
use std::rc::Rc;

use crdtcheck::network::{AsyncPeer, Boot, Connection};
use crdtcheck::{Choices, ReplicaId};
use futures_util::{SinkExt, StreamExt};
use tokio::sync::mpsc::{UnboundedSender, unbounded_channel};
use tokio_tungstenite::{accept_async, client_async, tungstenite};
use yrs::sync::{Awareness, DefaultProtocol, Message, Protocol, SyncMessage};
use yrs::updates::encoder::{Encode, Encoder, EncoderV1};
use yrs::{Doc, GetString, OffsetKind, Options, ReadTxn, StateVector, Text, TextRef, Transact};

use super::session_id;

/// A client, or the server if it is peer 0. Use it in a star.
#[derive(Clone)]
pub struct YWebsocket {
    is_server: bool,
    awareness: Rc<RefCell<Awareness>>,
    text: TextRef,
    /// For each open socket.
    outboxes: Rc<RefCell<Vec<UnboundedSender<Vec<u8>>>>>,
}

impl YWebsocket {
    /// An empty text.
    pub async fn open(boot: Boot) -> Self {
        let client_id = Doc::with_client_id(session_id(&boot)).client_id();
        let doc = Doc::with_options(Options { offset_kind: OffsetKind::Utf16, ..Options::with_client_id(client_id) });
        let text = doc.get_or_insert_text("text");
        Self {
            is_server: boot.id() == 0,
            awareness: Rc::new(Awareness::new(doc).into()),
            text,
            outboxes: Rc::default(),
        }
    }

    /// Does `work`, and sends what that has changed to every socket.
    fn change<T>(&self, work: impl FnOnce(&mut Awareness) -> T) -> T {
        let mut awareness = self.awareness.borrow_mut();
        let before = awareness.doc().transact().snapshot();
        let outcome = work(&mut awareness);
        let transaction = awareness.doc().transact();
        if transaction.snapshot() != before {
            let message = update(&transaction, &before.state_map);
            self.outboxes.borrow_mut().retain(|outbox| outbox.send(message.clone()).is_ok());
        }
        outcome
    }

    async fn serve(self, connection: Connection) -> Result<(), Box<dyn Error>> {
        let mut socket = if self.is_server {
            accept_async(connection).await?
        } else {
            client_async("ws://server", connection).await?.0
        };
        let ((outbox, mut unsent), mut greeting) = (unbounded_channel(), EncoderV1::new());
        DefaultProtocol.start(&self.awareness.borrow(), &mut greeting)?;
        outbox.send(greeting.to_vec())?;
        self.outboxes.borrow_mut().push(outbox.clone());
        loop {
            tokio::select! {
                Some(message) = unsent.recv() => socket.send(tungstenite::Message::binary(message)).await?,
                message = socket.next() => {
                    let bytes = message.ok_or("closed")??.into_data();
                    for answer in self.change(|awareness| DefaultProtocol.handle(awareness, &bytes))? {
                        outbox.send(answer.encode_v1())?;
                    }
                }
            }
        }
    }
}

fn update(transaction: &impl ReadTxn, since: &StateVector) -> Vec<u8> {
    Message::Sync(SyncMessage::Update(transaction.encode_diff_v1(since))).encode_v1()
}

impl AsyncPeer for YWebsocket {
    type Value = String;

    fn edit(&self, choices: &mut Choices) -> Option<String> {
        if self.is_server {
            return None;
        }
        self.change(|awareness| {
            let mut transaction = awareness.doc().transact_mut();
            let (length, removes) = (self.text.len(&transaction) as usize, choices.below(4)? == 3);
            let index = choices.below(length + usize::from(!removes))? as u32;
            if removes {
                self.text.remove_range(&mut transaction, index, 1);
                return Some(format!("remove at {index}"));
            }
            let letter = choices.token().to_string();
            self.text.insert(&mut transaction, index, &letter);
            Some(format!("insert {letter} at {index}"))
        })
    }

    fn connected(&self, _: ReplicaId, connection: Connection) {
        tokio::task::spawn_local(self.clone().serve(connection));
    }

    async fn value(&self) -> String {
        self.text.get_string(&self.awareness.borrow().doc().transact())
    }
}
