//! Words and bits as Modbus packs them: words big-endian, bits from the lowest.

pub(crate) fn pack_words(words: &[u16]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_be_bytes()).collect()
}

pub(crate) fn unpack_words(bytes: &[u8]) -> Vec<u16> {
    bytes.as_chunks().0.iter().copied().map(u16::from_be_bytes).collect()
}

pub(crate) fn pack_bits(bits: &[u16]) -> Vec<u8> {
    bits.chunks(8)
        .map(|bits| bits.iter().rfold(0, |byte, &bit| byte << 1 | u8::from(bit != 0)))
        .collect()
}

pub(crate) fn unpack_bits(bytes: &[u8], count: u16) -> Vec<u16> {
    bytes
        .iter()
        .flat_map(|byte| (0..8).map(move |bit| u16::from(byte >> bit & 1)))
        .take(count.into())
        .collect()
}

/// A function code and its fields.
pub(super) fn pdu(function: u8, fields: &[u16]) -> Vec<u8> {
    [vec![function], pack_words(fields)].concat()
}
