//! Text from the bytes that editors and spreadsheets save.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Text from bytes in UTF-8, UTF-16 or Windows-1252, with `\n` line ends.
pub fn decode(bytes: &[u8]) -> Result<String, String> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (unmarked(bytes), 0));
    let advice = "save it as plain text in UTF-8";
    let text = encoding
        .decode_without_bom_handling_and_without_replacement(&bytes[mark..])
        .ok_or_else(|| format!("the file starts as {} but does not go on so; {advice}", encoding.name()))?;
    if text.contains('\0') {
        return Err(format!("the file is not text in UTF-8, UTF-16 or Windows-1252; {advice}"));
    }
    Ok(plain_lines(&text))
}

/// UTF-16 without a mark shows in the zero half of each ASCII character.
fn unmarked(bytes: &[u8]) -> &'static Encoding {
    let zeros = |half| bytes.iter().skip(half).step_by(2).filter(|&&byte| byte == 0).count();
    match (zeros(0), zeros(1)) {
        (even, odd) if odd > bytes.len() / 4 && even <= odd / 8 => UTF_16LE,
        (even, odd) if even > bytes.len() / 4 && odd <= even / 8 => UTF_16BE,
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    }
}

/// With `\n` for every kind of line end, and without the marks that some systems put at either end.
pub fn plain_lines(text: &str) -> String {
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    text.replace("\r\n", "\n").replace(['\r', '\u{85}', '\u{2028}', '\u{2029}'], "\n")
}
