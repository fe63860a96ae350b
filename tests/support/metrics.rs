//! A scraper of the Prometheus text format.

use std::io::{Read, Write};
use std::net::{SocketAddr, TcpStream};

use super::PATIENCE;

/// The status and body of an HTTP response.
pub fn http_get(address: SocketAddr, path: &str) -> (u16, String) {
    let (head, body) = http_get_with(address, path, "");
    (head.split(' ').nth(1).unwrap().parse().unwrap(), String::from_utf8(body).unwrap())
}

/// The head and the body of the response to a request with further `headers`, each ending in CRLF.
fn http_get_with(address: SocketAddr, path: &str, headers: &str) -> (String, Vec<u8>) {
    let mut stream = TcpStream::connect(address).unwrap();
    stream.set_read_timeout(Some(PATIENCE)).unwrap();
    let request =
        format!("GET {path} HTTP/1.1\r\nHost: {address}\r\nConnection: close\r\n{headers}\r\n");
    stream.write_all(request.as_bytes()).unwrap();
    let mut head = Vec::new();
    stream.read_to_end(&mut head).unwrap();
    let blank_line = head.windows(4).position(|octets| octets == b"\r\n\r\n");
    let body = head.split_off(blank_line.expect("an HTTP response") + 4);
    (String::from_utf8(head).unwrap(), body)
}

/// One scrape. `labels` select series, as in `peer=acme,direction=in`; none selects all.
pub struct Metrics(Vec<Series>);

struct Series {
    name: String,
    labels: Vec<String>,
    value: f64,
}

impl Metrics {
    /// The head and the undecoded body of a scrape with this `Accept-Encoding`.
    pub fn fetch_encoded(address: SocketAddr, accepted: &str) -> (String, Vec<u8>) {
        http_get_with(address, "/metrics", &format!("Accept-Encoding: {accepted}\r\n"))
    }

    pub fn parse(text: &str) -> Self {
        let samples = text.lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
        Self(samples.map(Series::parse).collect())
    }

    pub fn has(&self, name: &str, labels: &str) -> bool {
        self.values(name, labels).next().is_some()
    }

    pub fn sum(&self, name: &str, labels: &str) -> u64 {
        self.values(name, labels).sum::<f64>() as u64
    }

    /// Whether each message that came in or was generated has been relayed, absorbed or dropped.
    /// The other reasons for a drop befall a message before it came in or after it went out.
    pub fn balance(&self) -> bool {
        let total = |series: &[(&str, &str)]| -> u64 {
            series.iter().map(|(name, of)| self.sum(&format!("varco_{name}_total"), of)).sum()
        };
        total(&[("messages", "direction=in"), ("generated", "")])
            == total(&[
                ("messages", "direction=out"),
                ("absorbed", ""),
                ("discarded", ""),
                ("dropped", "reason=no-route"),
                ("dropped", "reason=congestion"),
                ("dropped", "reason=too-long"),
                ("dropped", "reason=unconvertible"),
            ])
    }

    fn values(&self, name: &str, labels: &str) -> impl Iterator<Item = f64> {
        let selected = move |series: &&Series| {
            let bears = |label| series.labels.iter().any(|own| own == label);
            series.name == name && labels.split_terminator(',').all(bears)
        };
        self.0.iter().filter(selected).map(|series| series.value)
    }
}

impl Series {
    fn parse(line: &str) -> Self {
        let (key, value) = line.rsplit_once(' ').unwrap();
        let (name, labels) = key.trim_end_matches('}').split_once('{').unwrap_or((key, ""));
        let labels = labels.split(',').map(|label| label.replace('"', "")).collect();
        Self { name: name.to_owned(), labels, value: value.parse().unwrap() }
    }
}
