//! The HTTP server, which answers `/metrics`, `/healthz` and `/readyz`.

mod gzip;
mod server;

pub use server::HttpServer;
