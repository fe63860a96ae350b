//! Compressing a response for a client that asks for it.

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;
use hyper::HeaderMap;
use hyper::header::ACCEPT_ENCODING;

/// Whether the request's `Accept-Encoding` asks for gzip (RFC 9110 §12.5.3): it gives gzip a weight
/// above 0, by name or else through `*`, and does not give plain text a greater one.
pub fn is_preferred(request: &HeaderMap) -> bool {
    let lines = request.get_all(ACCEPT_ENCODING).iter().filter_map(|line| line.to_str().ok());
    let codings: Vec<_> = lines.flat_map(|line| line.split(',')).map(parse_coding).collect();
    let weight = |wanted: &str| {
        codings
            .iter()
            .find(|(name, _)| name.eq_ignore_ascii_case(wanted))
            .map(|&(_, weight)| weight)
    };
    let others = weight("*").unwrap_or(0.0);
    let gzip = weight("gzip").or(weight("x-gzip")).unwrap_or(others);
    gzip > 0.0 && gzip >= weight("identity").unwrap_or(others)
}

/// The name and the weight of a coding such as `gzip;q=0.5`. A weight that cannot be read counts
/// as 0, because plain text is always a safe answer.
fn parse_coding(coding: &str) -> (&str, f32) {
    let Some((name, parameter)) = coding.split_once(';') else { return (coding.trim(), 1.0) };
    let weight = parameter
        .split_once('=')
        .filter(|(key, _)| key.trim().eq_ignore_ascii_case("q"))
        .and_then(|(_, weight)| weight.trim().parse().ok())
        .filter(|weight| (0.0..=1.0).contains(weight));
    (name.trim(), weight.unwrap_or(0.0))
}

/// Metrics repeat themselves so much that the fastest level of compression is enough.
pub fn compress(body: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(body).and_then(|()| encoder.finish()).expect("a Vec takes every write")
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each line of `header` is a header line of its own.
    fn prefers_gzip(header: &str) -> bool {
        let lines = header.lines().map(|line| (ACCEPT_ENCODING, line.parse().unwrap()));
        is_preferred(&lines.collect())
    }

    #[test]
    fn gzip_is_used_when_it_has_a_weight_and_plain_text_has_no_greater_one() {
        for header in [
            "gzip",
            "GZip",
            "x-gzip",
            "*",
            "deflate, gzip , br",
            "br\ngzip",
            "gzip ; Q=0.001",
            "gzip;q=1.0, identity; q=0.5, *;q=0",
            "identity, gzip",
        ] {
            assert!(prefers_gzip(header), "{header}");
        }
        for header in [
            "",
            " ",
            "identity",
            "deflate, br",
            "gzipped",
            "gzip;q=0",
            "gzip; q=0.000",
            "*, gzip;q=0",
            "*;q=0",
            "gzip;q=0.5, identity",
            "gzip;q=0.5, *",
            "gzip;q=NaN",
            "gzip;q=2",
            "gzip;q=",
        ] {
            assert!(!prefers_gzip(header), "{header}");
        }
    }
}
