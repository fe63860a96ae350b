//! A set of one-octet codes.

/// A set of message types, parameter codes or field values, with a constant-time test.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct CodeSet([u64; 4]);

impl CodeSet {
    pub const EMPTY: Self = Self([0; 4]);

    pub const fn of(codes: &[u8]) -> Self {
        let (mut set, mut at) = (Self::EMPTY, 0);
        while at < codes.len() {
            set.insert(codes[at]);
            at += 1;
        }
        set
    }

    pub const fn contains(&self, code: u8) -> bool {
        self.0[code as usize / 64] >> (code % 64) & 1 == 1
    }

    pub const fn insert(&mut self, code: u8) {
        self.0[code as usize / 64] |= 1 << (code % 64);
    }

    pub const fn remove(&mut self, code: u8) {
        self.0[code as usize / 64] &= !(1 << (code % 64));
    }

    #[must_use]
    pub fn union(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }

    #[cfg(test)]
    pub fn iter(self) -> impl Iterator<Item = u8> {
        (0..=u8::MAX).filter(move |&code| self.contains(code))
    }
}

impl Extend<u8> for CodeSet {
    fn extend<T: IntoIterator<Item = u8>>(&mut self, codes: T) {
        codes.into_iter().for_each(|code| self.insert(code));
    }
}

impl FromIterator<u8> for CodeSet {
    fn from_iter<T: IntoIterator<Item = u8>>(codes: T) -> Self {
        let mut set = Self::EMPTY;
        set.extend(codes);
        set
    }
}
