//! The messages and parameters that an interface and an agreement admit, as look-up tables.

use crate::config::profile::Agreed;
use crate::st763::CodeSet;
use crate::st763::isup::{
    AgreedService, BASE, COMPATIBILITY, DIVERSION_NOTIFICATION, Grant, IsupVariant, OWN_PARAMETERS,
    Terms,
};
use crate::wire::isup::{MessageType as M, ParameterCode as P};

#[derive(Clone, Debug)]
pub struct Admission {
    pub messages: CodeSet,
    /// The optional parameters of each message type.
    pub parameters: Box<[CodeSet; 256]>,
    /// FAR is agreed by name, and so for any facility, not only as a part of MCID.
    pub any_facility: bool,
    pub congestion_level: bool,
    /// Whether bit M of the forward call indicators may be set.
    pub diversion_restriction: bool,
    /// Whether bit B of the optional backward call indicators may be set.
    pub diversion_may_occur: bool,
}

impl Admission {
    pub fn new(agreed: &Agreed, variant: &IsupVariant) -> Self {
        let has = |service: AgreedService| {
            service.terms(variant).admit(agreed.services.contains(&service))
        };
        let level_agreed = agreed.parameters.contains(P::AUTOMATIC_CONGESTION_LEVEL.0);
        let mut admission = Self {
            messages: CodeSet::EMPTY,
            parameters: Box::new([CodeSet::EMPTY; 256]),
            any_facility: agreed.messages.contains(M::FAR.0),
            congestion_level: has(AgreedService::CongestionControl)
                || variant.congestion_level.admit(level_agreed),
            diversion_restriction: has(AgreedService::DiversionRestriction),
            diversion_may_occur: false,
        };

        admission.grant(BASE);
        if variant.diversion_notification == Terms::Always {
            admission.grant(DIVERSION_NOTIFICATION);
        }
        AgreedService::ALL
            .iter()
            .filter(|&&service| has(service))
            .for_each(|s| admission.grant(s.grant()));
        if variant.forward_transfer != Terms::Always {
            admission.messages.remove(M::FOT.0);
        }
        if !admission.congestion_level {
            admission.parameters_mut(M::REL).remove(P::AUTOMATIC_CONGESTION_LEVEL.0);
        }
        admission.agree(agreed);
        admission.settle_mcid_compatibility(variant.mcid_compatibility, agreed);
        admission.protect_redirection_number();
        admission
    }

    pub fn admits(&self, message: M, parameter: P) -> bool {
        self.parameters[usize::from(message.0)].contains(parameter.0)
    }

    fn parameters_mut(&mut self, message: M) -> &mut CodeSet {
        &mut self.parameters[usize::from(message.0)]
    }

    fn grant(&mut self, grant: Grant) {
        for &(message, parameters) in grant {
            self.messages.insert(message.0);
            self.parameters_mut(message).extend(parameters.iter().map(|parameter| parameter.0));
        }
    }

    /// An agreed parameter may go in any message. An agreed message may carry its own parameters,
    /// and any that the interface admits in another message. SGM has only its own, so that it is no
    /// way round the rules on the IAM.
    fn agree(&mut self, agreed: &Agreed) {
        let anywhere = self.parameters.iter().fold(CodeSet::EMPTY, |all, &set| all.union(set));
        for message in (0..=u8::MAX).map(M) {
            let is_open = !self.messages.contains(message.0) && !matches!(message, M::FOT | M::SGM);
            let implied = if is_open { anywhere } else { CodeSet::EMPTY };
            let parameters = self.parameters_mut(message);
            *parameters = parameters.union(implied).union(agreed.parameters);
        }
        for &(message, own) in OWN_PARAMETERS {
            // Most interfaces admit FOT unasked, and then as Q.767 has it.
            if message != M::FOT || agreed.messages.contains(message.0) {
                self.parameters_mut(message).extend(own.iter().map(|parameter| parameter.0));
            }
        }
        self.messages = self.messages.union(agreed.messages);
    }

    /// Part 2A §3.2.2.3 takes the compatibility information out of IDR and IRS, but not out of FAR.
    fn settle_mcid_compatibility(&mut self, terms: Terms, agreed: &Agreed) {
        let in_far = if terms == Terms::Never { Terms::ByAgreement } else { terms };
        for (message, terms) in [(M::IDR, terms), (M::IRS, terms), (M::FAR, in_far)] {
            for &P(code) in COMPATIBILITY {
                if terms
                    .admit(agreed.messages.contains(message.0) || agreed.parameters.contains(code))
                {
                    self.parameters_mut(message).insert(code);
                } else {
                    self.parameters_mut(message).remove(code);
                }
            }
        }
    }

    /// The parameters that restrict a redirection number may come in a later message than the
    /// number, so the number passes only where they would pass too.
    fn protect_redirection_number(&mut self) {
        self.diversion_may_occur = self.admits(M::ACM, P::CALL_DIVERSION_INFORMATION);
        if !self.diversion_may_occur || !self.admits(M::ANM, P::REDIRECTION_NUMBER_RESTRICTION) {
            self.parameters.iter_mut().for_each(|set| set.remove(P::REDIRECTION_NUMBER.0));
        }
    }
}
