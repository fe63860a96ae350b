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

    /// The signals as they print, if there are at most `N`, which is even.
    pub(crate) fn text<const N: usize>(&self) -> Option<ArrayString<N>> {
        let mut characters = [0; N];
        for (pair, &octet) in characters.as_chunks_mut().0.iter_mut().zip(self.octets) {
            *pair =
                [octet & 0xF, octet >> 4].map(|signal| b"0123456789ABCDEF"[usize::from(signal)]);
        }
        let mut text = ArrayString::from_byte_string(&characters).ok().filter(|_| self.len <= N)?;
        text.truncate(self.len);
        Some(text)
    }

    fn at(&self, place: usize) -> u8 {
        (self.octets[place / 2] >> (place % 2 * 4)) & 0xF
    }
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
    fn a_count_beyond_the_octets_is_cut_to_them() {
        assert_eq!(Signals::new(&[0x21], 9).to_string(), "12");
    }
}
