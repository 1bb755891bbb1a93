//! Text that comes from outside: decoding files, and showing it safely.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum DecodeError {
    #[error("line {line} is not valid UTF-8; save the file as UTF-8")]
    Utf8 { line: usize },
    #[error("it starts like UTF-16 but is not valid UTF-16; save the file as UTF-8")]
    Utf16,
    #[error("it is UTF-32; save the file as UTF-8")]
    Utf32,
}

/// Decodes UTF-8 or UTF-16 and drops the byte-order mark. Line ends stay as they are.
///
/// UTF-16 without a mark is recognised if its first character is ASCII.
pub fn decode(bytes: &[u8]) -> Result<String, DecodeError> {
    match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => Err(DecodeError::Utf32),
        [0xEF, 0xBB, 0xBF, rest @ ..] => utf8(rest),
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [1..=0x7F, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0, 1..=0x7F, ..] => utf16(bytes, u16::from_be_bytes),
        _ => utf8(bytes),
    }
}

fn utf8(bytes: &[u8]) -> Result<String, DecodeError> {
    str::from_utf8(bytes).map(str::to_owned).map_err(|error| {
        let line = bytes[..error.valid_up_to()].split(|&byte| byte == b'\n').count();
        DecodeError::Utf8 { line }
    })
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, DecodeError> {
    let (pairs, []) = bytes.as_chunks() else { return Err(DecodeError::Utf16) };
    char::decode_utf16(pairs.iter().copied().map(unit)).collect::<Result<_, _>>().map_err(|_| DecodeError::Utf16)
}

/// The form (NFC) in which names are compared, since an editor may save `ö` as `o` and a combining mark.
pub fn composed(text: &str) -> String {
    if text.is_ascii() { text.to_owned() } else { text.nfc().collect() }
}

/// Escapes whatever could move a terminal's cursor, break the line or reorder it. The result is one line.
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(is_unprintable) {
        return Cow::Borrowed(text);
    }
    let mut escaped = String::with_capacity(text.len());
    for c in text.chars() {
        if is_unprintable(c) {
            escaped.extend(c.escape_default());
        } else {
            escaped.push(c);
        }
    }
    Cow::Owned(escaped)
}

fn is_unprintable(c: char) -> bool {
    let bidi = matches!(c, '\u{61C}' | '\u{200E}' | '\u{200F}' | '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
    c.is_control() || bidi || matches!(c, '\u{200B}' | '\u{2028}' | '\u{2029}' | '\u{FEFF}')
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "größe: 𝑥\r\n";

    #[test]
    fn decodes_what_editors_save() {
        for text in [TEXT.to_owned(), format!("\u{FEFF}{TEXT}")] {
            let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
            let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
            for bytes in [text.as_bytes(), &little, &big] {
                assert_eq!(decode(bytes).as_deref(), Ok(TEXT));
            }
        }
        assert_eq!(decode(b"").as_deref(), Ok(""));
    }

    #[test]
    fn refuses_other_encodings() {
        assert_eq!(decode(b"a\ngr\xF6\xDFe"), Err(DecodeError::Utf8 { line: 2 }));
        assert_eq!(decode(b"\xFF\xFEa"), Err(DecodeError::Utf16));
        assert_eq!(decode(b"\xFF\xFE\x00\xD8"), Err(DecodeError::Utf16));
        assert_eq!(decode(b"\xFF\xFE\0\0a\0\0\0"), Err(DecodeError::Utf32));
    }

    #[test]
    fn escapes_control_and_bidi_characters_only() {
        assert_eq!(printable("a\x1B[2J\n\u{202E}\u{9B}"), r"a\u{1b}[2J\n\u{202e}\u{9b}");
        assert!(matches!(printable("größe \"x\" \\"), Cow::Borrowed(_)));
    }
}
