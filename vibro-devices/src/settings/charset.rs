//! A module's texts as Unicode.

use alloc::string::String;
use alloc::vec::Vec;

use vibrobit_regs::table::Charset;

use super::Error;

/// Windows-1251 from 0x80 to 0xBF; `А` to `я` follow. The unused 0x98 stands for itself, so that no byte is lost.
const SIGNS: &str = "ЂЃ‚ѓ„…†‡€‰Љ‹ЊЌЋЏђ‘’“”•–—\u{98}™љ›њќћџ\u{A0}ЎўЈ¤Ґ¦§Ё©Є«¬\u{AD}®Ї°±Ііґµ¶·ё№є»јЅѕї";

fn windows_1251() -> impl Iterator<Item = char> {
    ('\0'..='\x7F').chain(SIGNS.chars()).chain('А'..='я')
}

/// Bytes that are no text become U+FFFD.
pub(super) fn decode(charset: Charset, bytes: &[u8]) -> String {
    match charset {
        Charset::Windows1251 => bytes.iter().filter_map(|&byte| windows_1251().nth(byte.into())).collect(),
        _ => String::from_utf8_lossy(bytes).into_owned(),
    }
}

pub(super) fn encode(charset: Charset, text: &str) -> Result<Vec<u8>, Error> {
    let byte = |wanted| windows_1251().position(|c| c == wanted).map(|byte| byte as u8).ok_or(Error::Character(wanted));
    match charset {
        Charset::Windows1251 => text.chars().map(byte).collect(),
        _ => Ok(text.into()),
    }
}
