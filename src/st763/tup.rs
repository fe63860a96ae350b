//! What ST 763 asks of each kind of TUP interface.

use super::{Interface, Part, Rule};

/// How one kind of TUP interface differs from the others.
#[derive(Debug)]
pub struct TupVariant {
    /// Every call comes from a mobile network, whichever way it goes.
    pub both_mobile: bool,
    /// The rules that do not apply.
    pub exempt: &'static [Rule],
}

/// Part 2A §3.1.1.
const FIXED_MOBILE: TupVariant = TupVariant { both_mobile: false, exempt: &[] };

/// Part 2A §3.1.2 leaves an international switching centre to ST 698, without these additions.
const INTERNATIONAL_CENTRE: TupVariant = TupVariant {
    both_mobile: false,
    exempt: &[
        Rule::TupCategory,
        Rule::TupDigitalPath,
        Rule::TupCug,
        Rule::TupIai,
        Rule::TupCalledIdentity,
        Rule::TupTrunkIdentity,
        Rule::TupCharge,
        Rule::TupNotApplicable,
    ],
};

/// Part 3A §3.3. Where it calls an item "not applicable" and names no reaction, that of Part 2A
/// is used.
const MOBILE_MOBILE: TupVariant = TupVariant { both_mobile: true, exempt: &[] };

impl TupVariant {
    pub fn of(interface: Interface, international_centre: bool) -> &'static Self {
        match interface.part() {
            Part::MobileMobile => &MOBILE_MOBILE,
            _ if international_centre => &INTERNATIONAL_CENTRE,
            _ => &FIXED_MOBILE,
        }
    }
}
