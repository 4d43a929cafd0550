//! A frame is four bytes of length, and then so many of JSON.

use std::io;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};

use super::Mistake;
use super::store::Note;

const HEADER: usize = size_of::<u32>();
const LONGEST_FRAME: usize = 4096;
const READ_TIME_OUT: Duration = Duration::from_secs(5);

#[derive(Serialize, Deserialize)]
pub enum Frame {
    /// The sender has the receiver's rows up to this one.
    After(i64),
    Row(i64, Note),
}

pub async fn write_frame(output: &mut (impl AsyncWrite + Unpin), frame: &Frame) -> io::Result<()> {
    let body = serde_json::to_vec(frame)?;
    output.write_all(&[&(body.len() as u32).to_be_bytes(), &body[..]].concat()).await
}

pub struct Reader<R> {
    input: R,
    mistake: Option<Mistake>,
}

impl<R: AsyncRead + Unpin> Reader<R> {
    pub fn new(input: R, mistake: Option<Mistake>) -> Self {
        Self { input, mistake }
    }

    pub async fn next(&mut self) -> io::Result<Frame> {
        loop {
            let body = match self.mistake {
                Some(Mistake::OneReadIsAFrame) => self.read_once().await?,
                Some(Mistake::TimeOutCancelsARead) => {
                    match tokio::time::timeout(READ_TIME_OUT, self.read_whole()).await {
                        Ok(body) => body?,
                        Err(_) => continue,
                    }
                }
                Some(Mistake::UnwrapsARead) => self.read_whole().await.unwrap(),
                _ => self.read_whole().await?,
            };
            // A later version may send frames that this one does not know.
            if let Ok(frame) = serde_json::from_slice(&body) {
                return Ok(frame);
            }
        }
    }

    async fn read_whole(&mut self) -> io::Result<Vec<u8>> {
        let mut body = vec![0; (self.input.read_u32().await? as usize).min(LONGEST_FRAME)];
        self.input.read_exact(&mut body).await?;
        Ok(body)
    }

    async fn read_once(&mut self) -> io::Result<Vec<u8>> {
        let mut buffer = [0; LONGEST_FRAME];
        match self.input.read(&mut buffer).await? {
            0 => Err(io::ErrorKind::UnexpectedEof.into()),
            length => Ok(buffer[HEADER.min(length)..length].to_vec()),
        }
    }
}
