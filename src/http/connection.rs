//! One connection, from its first request until it closes or is closed.

use std::io::{self, Read};
use std::net::IpAddr;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use http_body_util::channel::{Channel, Sender};
use hyper::body::{Bytes, Incoming};
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::TokioIo;
use tokio::io::{AsyncRead, AsyncWrite, AsyncWriteExt as _};
use tokio::task::spawn_blocking;

use super::admission::{Admission, IDLE, MAX_CONNECTIONS, REQUESTS_A_SECOND, Seat};
use super::{Request, Response, Site};

/// The longest head of a request, and the size of the pieces of an answer.
const BUFFER_BYTES: usize = 64 << 10;
/// How long a client is given to take in a last answer.
const LINGER: Duration = Duration::from_secs(1);

/// What all connections share.
pub struct Service<S> {
    pub site: S,
    pub admission: Admission,
    pub behind_proxy: bool,
}

pub struct Connection<S> {
    service: Arc<Service<S>>,
    peer: IpAddr,
    seat: Seat,
    /// Whether part of an answer may have been sent, so that no other can begin.
    is_sending: AtomicBool,
}

impl<S> Drop for Connection<S> {
    fn drop(&mut self) {
        self.service.admission.leave(&self.seat);
    }
}

impl<S: Site> Connection<S> {
    pub fn new(service: Arc<Service<S>>, peer: IpAddr) -> Arc<Self> {
        let seat = service.admission.seat(peer.into());
        Arc::new(Self { service, peer, seat, is_sending: AtomicBool::new(false) })
    }

    /// Ends when a limit closes the connection, with the answer that says which.
    pub async fn cut_off(&self) -> Response {
        let idle = async {
            while let Some(left) = IDLE.checked_sub(self.seat.idle().unwrap_or_default()) {
                tokio::time::sleep(left).await;
            }
        };
        tokio::select! {
            () = idle => {
                let why = format!("nothing came for {} seconds, the limit.", IDLE.as_secs());
                Response::refusal(408, &why)
            }
            () = self.seat.evicted() => {
                let why = format!(
                    "the server is at its limit of {MAX_CONNECTIONS} connections, and your address \
                     has the most. Try again."
                );
                Response::refusal(503, &why).retry_after(Duration::from_secs(1))
            }
        }
    }

    pub async fn serve(self: &Arc<Self>, stream: impl AsyncRead + AsyncWrite + Unpin) {
        let service = service_fn(|request| Box::pin(Arc::clone(self).answer(request)));
        let mut exchange = http1::Builder::new()
            .max_buf_size(BUFFER_BYTES)
            .max_header_size(BUFFER_BYTES)
            .header_read_timeout(None)
            .serve_connection(TokioIo::new(stream), service);
        let last_word = tokio::select! {
            _ = &mut exchange => None,
            why = self.cut_off() => Some(why),
        };
        let mut stream = exchange.into_parts().io.into_inner();
        match last_word.filter(|_| !self.is_sending.load(Ordering::SeqCst)) {
            Some(why) => _ = tokio::time::timeout(LINGER, stream.write_all(&raw::<S>(why))).await,
            // Closing on unread bytes would reset the connection, and the answer would be lost.
            None => {
                let mut sink = tokio::io::sink();
                _ = tokio::time::timeout(LINGER, tokio::io::copy(&mut stream, &mut sink)).await;
            }
        }
    }

    async fn answer(
        self: Arc<Self>,
        request: hyper::Request<Incoming>,
    ) -> hyper::http::Result<hyper::Response<Channel<Bytes, io::Error>>> {
        self.seat.work();
        let response = self.ask_site(Request::new(request, self.seat.clone())).await;
        self.seat.wait_for_client();

        let mut head = hyper::Response::builder().status(response.status);
        for (name, value) in headers::<S>(&response) {
            head = head.header(name, value);
        }
        let (sender, body) = Channel::new(1);
        self.is_sending.store(true, Ordering::SeqCst);
        tokio::spawn(self.send(response.body.take(response.length), sender));
        head.body(body)
    }

    async fn ask_site(&self, request: Request) -> Response {
        let service = Arc::clone(&self.service);
        // A proxy adds its client's address last. Anything before that is the client's own word.
        let forwarded = request.header("x-forwarded-for").filter(|_| service.behind_proxy);
        let forwarded = forwarded.and_then(|list| list.rsplit(',').next()?.trim().parse().ok());
        if !service.admission.allows(forwarded.unwrap_or(self.peer).into(), Instant::now()) {
            let why = format!(
                "your address has passed the limit of {REQUESTS_A_SECOND} requests a second."
            );
            return Response::refusal(429, &why).retry_after(Duration::from_secs(1));
        }
        let answered = spawn_blocking(move || service.site.answer(request)).await;
        answered.unwrap_or_else(|_| Response::refusal(500, "the server failed. Try again."))
    }

    /// No thread is held while the client is slow to take a piece.
    async fn send(
        self: Arc<Self>,
        mut body: io::Take<Box<dyn Read + Send>>,
        mut sender: Sender<Bytes, io::Error>,
    ) {
        while body.limit() > 0 {
            let read = spawn_blocking(move || {
                let mut piece = vec![0; body.limit().min(BUFFER_BYTES as u64) as usize];
                body.read_exact(&mut piece).map(|()| (piece, body))
            });
            let Ok(Ok((piece, rest))) = read.await else {
                return sender.abort(io::ErrorKind::UnexpectedEof.into());
            };
            body = rest;
            if sender.send_data(piece.into()).await.is_err() {
                break;
            }
            self.seat.wait_for_client();
        }
        self.is_sending.store(false, Ordering::SeqCst);
    }
}

fn headers<S: Site>(response: &Response) -> impl Iterator<Item = (&'static str, String)> {
    let of_site = S::HEADERS.iter().map(|&(name, value)| (name, value.into()));
    of_site.chain(response.headers.clone()).chain([("content-length", response.length.to_string())])
}

/// An answer that no request is waiting for, which hyper has no way to send.
fn raw<S: Site>(mut response: Response) -> Vec<u8> {
    let headers: String =
        headers::<S>(&response).map(|(name, value)| format!("{name}: {value}\r\n")).collect();
    let head = format!("HTTP/1.1 {} \r\n{headers}connection: close\r\n\r\n", response.status);
    let mut bytes = head.into_bytes();
    _ = response.body.read_to_end(&mut bytes);
    bytes
}
