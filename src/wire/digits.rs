//! Address signals as ISUP and TUP pack them: four bits each, the first in the low nibble.

use std::fmt;

use arrayvec::ArrayString;

/// The end-of-pulsing signal (ST), which closes a called number.
pub const END_OF_PULSING: u8 = 0xF;

/// A borrowed run of packed address signals.
///
/// It prints one hexadecimal character a signal, so code 11 is `B` and end of pulsing is `F`.
#[derive(Clone, Copy, Default)]
pub struct Signals<'a> {
    octets: &'a [u8],
    len: usize,
}

impl<'a> Signals<'a> {
    /// The first `len` signals of `octets`, or all that they hold if that is fewer.
    pub fn new(octets: &'a [u8], len: usize) -> Self {
        Self { octets, len: len.min(octets.len() * 2) }
    }

    /// How many signals there are, end of pulsing included.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there is no signal.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The signals in sending order, each 0 to 15.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = u8> + Clone + use<'a> {
        let signals = *self;
        (0..self.len).map(move |place| signals.at(place))
    }

    /// Each signal that is no decimal digit, with its place.
    pub(crate) fn non_decimal(&self) -> impl Iterator<Item = (usize, u8)> + use<'a> {
        let signals = *self;
        // Most numbers have none but the last, so whole octets of digits are skipped first.
        let decimal = self.octets.iter().take_while(|&&octet| octet < 0xA0 && octet & 0xF < 10);
        let rest = (decimal.count() * 2..self.len).map(move |place| (place, signals.at(place)));
        rest.filter(|&(_, signal)| signal >= 10)
    }

    /// The signals before any end of pulsing.
    pub(crate) fn before_end(&self) -> Self {
        let end = self.non_decimal().find(|&(_, signal)| signal == END_OF_PULSING);
        Self { len: end.map_or(self.len, |(place, _)| place), ..*self }
    }

    /// The first sixteen signals, with the first in the lowest bits, and zeros for any that are
    /// missing.
    #[inline]
    pub(crate) fn head(&self) -> u64 {
        let all = match self.octets.first_chunk() {
            Some(octets) => u64::from_le_bytes(*octets),
            None => self.octets.iter().rfold(0, |head, &octet| head << 8 | u64::from(octet)),
        };
        all & !u64::MAX.unbounded_shl(4 * self.len.min(16) as u32)
    }

    /// The signals as they print, if there are at most `N`.
    pub(crate) fn text<const N: usize>(&self) -> Option<ArrayString<N>> {
        let mut text = ArrayString::new();
        self.iter().try_for_each(|signal| text.try_push(character(signal))).ok()?;
        Some(text)
    }

    /// The signals as they print, if all are decimal digits but for a last one that is ST, and
    /// if any filler is 0. It also says whether there is that ST.
    #[inline(always)]
    pub(crate) fn decimal_text<const N: usize>(&self) -> Option<(ArrayString<N>, bool)> {
        let (last, pairs) = self.octets.split_last().filter(|_| self.octets.len() * 2 <= N)?;
        let mut text = ArrayString::new();
        let mut push =
            |signal: u8| (signal < 10).then(|| text.try_push((b'0' + signal).into()).ok())?;
        for pair in pairs {
            push(pair & 0xF)?;
            push(pair >> 4)?;
        }
        let end = match self.len.checked_sub(pairs.len() * 2)? {
            1 if last >> 4 == 0 => *last,
            2 => push(last & 0xF).map(|()| last >> 4)?,
            _ => return None,
        };
        if end != END_OF_PULSING {
            push(end)?;
        }
        Some((text, end == END_OF_PULSING))
    }

    fn at(&self, place: usize) -> u8 {
        (self.octets[place / 2] >> (place % 2 * 4)) & 0xF
    }
}

fn character(signal: u8) -> char {
    // The second mask shows the compiler that the character takes one octet in UTF-8.
    (b"0123456789ABCDEF"[usize::from(signal & 0xF)] & 0x7F).into()
}

impl PartialEq for Signals<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other.iter())
    }
}

impl Eq for Signals<'_> {}

impl fmt::Display for Signals<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.iter().try_for_each(|signal| write!(f, "{signal:X}"))
    }
}

impl fmt::Debug for Signals<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Signals({self})")
    }
}

/// Packs signals two to an octet, with a zero filler after an odd number of them.
pub fn pack(signals: impl IntoIterator<Item = u8>) -> impl Iterator<Item = u8> {
    let mut signals = signals.into_iter();
    std::iter::from_fn(move || {
        let low = signals.next()? & 0xF;
        Some(low | signals.next().unwrap_or(0) << 4)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_signal_is_in_the_low_nibble() {
        let octets = [0x60, 0x21, 0x0F];
        assert_eq!(Signals::new(&octets, 5).to_string(), "0612F");
        assert_eq!(Signals::new(&octets, 5).text::<6>().as_deref(), Some("0612F"));
        assert_eq!(Signals::new(&octets, 5).text::<4>(), None);
        assert_eq!(pack([0, 6, 1, 2, 15]).collect::<Vec<_>>(), octets);
    }

    #[test]
    fn signals_that_are_no_digits_are_found_in_either_nibble() {
        let signals = Signals::new(&[0x21, 0xB3, 0x0C, 0xF1, 0xE2], 9);
        assert_eq!(signals.non_decimal().collect::<Vec<_>>(), [(3, 11), (4, 12), (7, 15)]);
        assert_eq!(signals.before_end().to_string(), "123BC01");
    }

    #[test]
    fn only_digits_with_a_closing_st_and_a_zero_filler_have_a_decimal_text() {
        for (octets, len, expected) in [
            (&[0x60, 0x21][..], 4, Some(("0612", false))),
            (&[0x60, 0x01], 3, Some(("061", false))),
            (&[0x60, 0xF1], 4, Some(("061", true))),
            (&[0x60, 0x0F], 3, Some(("06", true))),
            (&[0x60, 0x21], 3, None),
            (&[0x60, 0x1F], 4, None),
            (&[0xB0, 0x21], 4, None),
            (&[0x60, 0xC1], 4, None),
            (&[0x60, 0x21, 0x43], 6, None),
            (&[], 0, None),
        ] {
            let text = Signals::new(octets, len).decimal_text::<4>();
            assert_eq!(text.as_ref().map(|(text, has_end)| (&**text, *has_end)), expected);
        }
    }

    #[test]
    fn a_count_beyond_the_octets_is_cut_to_them() {
        assert_eq!(Signals::new(&[0x21], 9).to_string(), "12");
    }
}
