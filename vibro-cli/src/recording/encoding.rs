//! Text in whatever encoding an editor or a spreadsheet saved it.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Decodes a whole file, without its byte-order mark. Any encoding but UTF-8 and UTF-16 is a guess.
pub(crate) fn decode(bytes: &[u8]) -> (String, &'static Encoding) {
    let encoding = detect(bytes);
    (encoding.decode_with_bom_removal(bytes).0.into_owned(), encoding)
}

/// The encoding of a file that begins with `head`.
pub(super) fn detect(head: &[u8]) -> &'static Encoding {
    if let Some((marked, _)) = Encoding::for_bom(head) {
        return marked;
    }
    // In UTF-16, digits and Latin letters have a zero high byte.
    let zeros = |first| head.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    match (zeros(0), zeros(1)) {
        (even, odd) if odd > head.len() / 4 && even <= odd / 8 => return UTF_16LE,
        (even, odd) if even > head.len() / 4 && odd <= even / 8 => return UTF_16BE,
        _ => {}
    }
    // The head may end within a character.
    if str::from_utf8(head).err().is_none_or(|error| error.error_len().is_none()) {
        return UTF_8;
    }
    // A lone µ, ² or ° is too little for statistics, and nearly always Western.
    if !head.windows(2).any(|pair| !pair[0].is_ascii() && !pair[1].is_ascii()) {
        return WINDOWS_1252;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(head, false);
    detector.guess(None, Utf8Detection::Deny)
}
