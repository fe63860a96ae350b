//! Text files as editors save them.

/// Decodes text in any encoding that an editor saves, and gives `None` for anything else.
pub fn decode_text(octets: &[u8]) -> Option<String> {
    let text = match encoding_rs::UTF_8.decode(octets) {
        (text, _, false) => text,
        _ => encoding_rs::WINDOWS_1252.decode(octets).0,
    };
    // Drop the zeros of UTF-16 that has no byte-order mark, the marks of files that were joined,
    // and DOS's end mark.
    let text = text.replace(['\0', '\u{feff}', '\u{1a}'], "");
    // A log that was saved from a terminal has an escape for each change of colour.
    let controls = text.chars().filter(|&c| c.is_control() && !c.is_whitespace() && c != '\u{1b}');
    (controls.count() <= text.len() / 50).then_some(text)
}
