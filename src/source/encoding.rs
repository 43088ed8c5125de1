//! Bytes to text, however an editor saved them.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// How much of the start of a file decides what kind of file it is.
const SAMPLE_BYTES: usize = 8 << 10;

/// The text that `bytes` hold, without a byte-order mark and with every line ending in `\n`.
///
/// UTF-16 is known by its mark or by its pattern of zeros. What is neither that nor valid UTF-8 is Windows-1252.
pub fn decode(bytes: Vec<u8>) -> String {
    let text = match declared_encoding(&bytes) {
        Some(encoding) => encoding.decode_with_bom_removal(&bytes).0.into_owned(),
        None => String::from_utf8(bytes)
            .unwrap_or_else(|invalid| WINDOWS_1252.decode_without_bom_handling(invalid.as_bytes()).0.into_owned()),
    };
    normalise(text)
}

/// The encoding that the start of a file gives away, if it does.
pub fn declared_encoding(start: &[u8]) -> Option<&'static Encoding> {
    if let Some((encoding, _)) = Encoding::for_bom(start) {
        return Some(encoding);
    }
    // Unmarked UTF-16 is mostly Latin letters, each a zero byte beside one that is not.
    let (units, _) = start[..start.len().min(SAMPLE_BYTES)].as_chunks::<2>();
    let mostly = |zero: usize| {
        let latin = units.iter().filter(|unit| unit[zero] == 0 && unit[1 - zero] >= b'\t').count();
        latin >= 2 && 2 * latin > units.len()
    };
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|(zero, _)| mostly(*zero)).map(|(_, encoding)| encoding)
}

/// Drops a byte-order mark, and turns CRLF and CR into `\n`.
pub(super) fn normalise(mut text: String) -> String {
    if text.starts_with('\u{feff}') {
        text.remove(0);
    }
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text }
}

/// Whether a file that starts with these bytes is something other than text.
pub fn is_binary(bytes: &[u8]) -> bool {
    let sample = &bytes[..bytes.len().min(SAMPLE_BYTES)];
    let text = match declared_encoding(sample) {
        Some(encoding) => encoding.decode_with_bom_removal(sample).0,
        None => String::from_utf8_lossy(sample),
    };
    let is_control = |byte: &u8| *byte < b' ' && !b"\t\n\x0b\x0c\r\x1a\x1b".contains(byte);
    let controls = text.bytes().filter(is_control).count();
    // One stray control character is better pointed at by a front end, unless the bytes are not Unicode either.
    controls > 1 && 32 * controls > text.len() || text.contains('\0') && text.contains(char::REPLACEMENT_CHARACTER)
}

#[cfg(test)]
mod tests {
    use super::*;

    const CLEAN: &str = "print \"café €\";\nprint 2;\n";

    fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
        text.encode_utf16().flat_map(bytes).collect()
    }

    #[test]
    fn every_way_of_saving_gives_the_clean_text() {
        let marked = format!("\u{feff}{CLEAN}");
        let saved = [
            CLEAN.into(),
            marked.clone().into(),
            CLEAN.replace('\n', "\r\n").into(),
            CLEAN.replace('\n', "\r").into(),
            WINDOWS_1252.encode(CLEAN).0.into_owned(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked.replace('\n', "\r\n"), u16::to_be_bytes),
            utf16(CLEAN, u16::to_le_bytes),
            utf16(CLEAN, u16::to_be_bytes),
        ];
        for bytes in saved {
            assert!(!is_binary(&bytes), "{bytes:?}");
            assert_eq!(decode(bytes), CLEAN);
        }
    }

    #[test]
    fn executables_and_images_are_binary() {
        assert!(is_binary(b"\x7fELF\x02\x01\x01\0\0\0\0\0\0\0\0\0\x03\0>\0\x01\0\0\0"));
        assert!(is_binary(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR"));
        assert!(is_binary(&[0; 100]));
        assert!(!is_binary(b""));
        assert!(!is_binary(b"print \"\0\";"));
    }
}
