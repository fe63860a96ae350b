//! The HTTP listener, and the answer to each request.

use std::convert::Infallible;
use std::io;
use std::net::SocketAddr;
use std::time::Duration;

use bytes::Bytes;
use http_body_util::Full;
use hyper::header::{ALLOW, CONTENT_ENCODING, CONTENT_TYPE, HeaderValue, VARY};
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper::{Method, Request, Response, StatusCode};
use hyper_util::rt::{TokioIo, TokioTimer};
use socket2::Socket;
use tokio::net::TcpStream;
use tokio::time::timeout;
use tracing::debug;

use super::gzip;
use crate::config::link::IpTransport;
use crate::daemon::acceptor::{self, REQUEST_TIMEOUT};
use crate::daemon::error::DaemonError;
use crate::daemon::relay::RelayHandle;
use crate::daemon::task::OwnedTask;
use crate::observe::metrics;
use crate::transport::ip;

/// The most octets in a request's line and headers.
const MAX_HEAD: usize = 16 * 1024;

const PLAIN: &str = "text/plain; charset=utf-8";
const EXPOSITION: &str = "text/plain; version=0.0.4; charset=utf-8";

/// A running HTTP server. It stops listening when dropped.
pub struct HttpServer {
    /// The address as it was configured, in which the port may be 0.
    pub configured: SocketAddr,
    /// The address that was bound.
    pub address: SocketAddr,
    listener: Socket,
    _task: OwnedTask,
}

impl HttpServer {
    /// Listens on `configured`, which may overlap the address of the `retiring` server that this
    /// one is to replace.
    pub fn start(
        configured: SocketAddr,
        retiring: Option<&Self>,
        relay: RelayHandle,
    ) -> Result<Self, DaemonError> {
        let retiring = retiring.map(|http| &http.listener);
        let start = || {
            let listener = ip::listen(&IpTransport::Tcp, &[configured], retiring.as_slice())?;
            let address = listener.local_addr()?.as_socket().unwrap_or(configured);
            let serve = move |socket| serve(socket, relay.clone(), REQUEST_TIMEOUT);
            let task = acceptor::spawn("metrics", listener.try_clone()?, serve)?;
            io::Result::Ok(Self { configured, address, listener, _task: task })
        };
        start().map_err(|source| DaemonError::listen("`metrics.listen`", configured, source))
    }
}

/// Answers one request. The client has `request_timeout` to send it, and as long again to read
/// the response.
async fn serve(socket: Socket, relay: RelayHandle, request_timeout: Duration) {
    let Ok(stream) = TcpStream::from_std(socket.into()) else { return };
    let connection = http1::Builder::new()
        .timer(TokioTimer::new())
        .header_read_timeout(request_timeout)
        .max_buf_size(MAX_HEAD)
        .keep_alive(false)
        .half_close(true)
        .serve_connection(TokioIo::new(stream), service_fn(|request| respond(request, &relay)));
    if let Ok(Err(error)) = timeout(2 * request_timeout, connection).await {
        debug!(%error, "an HTTP request failed");
    }
}

async fn respond<B>(
    request: Request<B>,
    relay: &RelayHandle,
) -> Result<Response<Full<Bytes>>, Infallible> {
    if ![Method::GET, Method::HEAD].contains(request.method()) {
        let mut refusal = response(StatusCode::METHOD_NOT_ALLOWED, PLAIN, "use GET\n");
        refusal.headers_mut().insert(ALLOW, HeaderValue::from_static("GET, HEAD"));
        return Ok(refusal);
    }
    let ok = |text| response(StatusCode::OK, PLAIN, text);
    let unavailable = |text: String| response(StatusCode::SERVICE_UNAVAILABLE, PLAIN, text);
    let answer = match request.uri().path() {
        "/metrics" => scrape(relay, gzip::is_preferred(request.headers())).await,
        "/healthz" => relay.ask(|_| ()).await.map(|()| ok("ok\n")),
        "/readyz" => relay.ask(|relay| relay.is_ready()).await.map(|ready| match ready {
            true => ok("ready\n"),
            false => unavailable("no call can cross: see `varco status`\n".into()),
        }),
        _ => Ok(response(StatusCode::NOT_FOUND, PLAIN, "try /metrics, /healthz or /readyz\n")),
    };
    Ok(answer.unwrap_or_else(|error| unavailable(format!("{error}\n"))))
}

/// The relay only copies its counters. They are turned into text here, on the service thread.
async fn scrape(relay: &RelayHandle, compress: bool) -> Result<Response<Full<Bytes>>, DaemonError> {
    let page = metrics::render(&relay.ask(|relay| relay.snapshot()).await?).into_bytes();
    let body = if compress { gzip::compress(&page) } else { page };
    let mut response = response(StatusCode::OK, EXPOSITION, body);
    response.headers_mut().insert(VARY, HeaderValue::from_static("accept-encoding"));
    if compress {
        response.headers_mut().insert(CONTENT_ENCODING, HeaderValue::from_static("gzip"));
    }
    Ok(response)
}

fn response(
    status: StatusCode,
    content_type: &'static str,
    body: impl Into<Bytes>,
) -> Response<Full<Bytes>> {
    let mut response = Response::new(Full::new(body.into()));
    *response.status_mut() = status;
    response.headers_mut().insert(CONTENT_TYPE, HeaderValue::from_static(content_type));
    response
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::daemon::{acceptor::tests::answer_with_no_time_allowed, relay};

    #[test]
    fn half_a_request_is_not_waited_for_and_nor_is_a_stuck_relay() {
        for request in ["GET /heal", "GET /healthz HTTP/1.1\r\n\r\n"] {
            let (relay, _never_run) = relay::channel();
            let serve = |socket, request_timeout| serve(socket, relay, request_timeout);
            assert_eq!(answer_with_no_time_allowed(request, serve), "");
        }
    }
}
