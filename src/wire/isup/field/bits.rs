//! Reading and writing a few bits of a parameter.

/// Adjacent bits of one octet of a parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Field {
    octet: u8,
    mask: u8,
}

impl Field {
    /// `octet` counts from 1, as Q.763 does.
    pub const fn new(octet: u8, mask: u8) -> Self {
        Self { octet: octet - 1, mask }
    }

    /// The bits of this field that `other` does not have.
    pub(super) const fn without(self, other: Self) -> Self {
        if self.octet == other.octet {
            Self { mask: self.mask & !other.mask, ..self }
        } else {
            self
        }
    }

    /// The field's value, or `None` if the parameter ends before the field.
    pub fn read(self, value: &[u8]) -> Option<u8> {
        Some((value.get(usize::from(self.octet))? & self.mask) >> self.mask.trailing_zeros())
    }

    /// Sets the field, if the parameter is long enough to have it.
    pub fn write(self, value: &mut [u8], field: u8) {
        if let Some(octet) = value.get_mut(usize::from(self.octet)) {
            *octet = *octet & !self.mask | field << self.mask.trailing_zeros() & self.mask;
        }
    }
}
