//! What a message is for, in the same terms for ISUP and TUP.

/// The part that a message plays in a call, or in the supervision of circuits.
///
/// The tables of ISUP's message types and of TUP's kinds give each its class. Whatever treats
/// messages differently by their purpose matches on the class, and keeps no list of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MessageClass {
    /// IAM and IAI, which seize a circuit for a call.
    Setup,
    /// SAM, SAO and SDN, which carry later digits of the called number.
    Digits,
    /// COT and CCF, which give the result of a continuity check.
    Continuity,
    /// INR, IDR and GRQ, which ask for details of the caller.
    InformationRequest,
    /// INF, IRS and GSM, which give those details.
    Information,
    /// ACM and CPG, which the called side sends before the answer.
    Progress,
    /// ANM, CON, ANU, ANC and ANN.
    Answer,
    /// SUS.
    Suspend,
    /// CBK: the called party has hung up, and the calling side decides when to clear.
    ClearBack,
    /// RES and RAN.
    Resume,
    /// Any other message within a call, and any ISUP message of an unassigned type.
    InCall,
    /// TUP's unsuccessful backward signals and RRQ, which ask the calling side for a CLF.
    ReleaseRequest,
    /// REL and CLF.
    Release,
    /// RLC and RLG, which acknowledge a release or the reset of one circuit.
    ReleaseAck,
    /// RSC.
    Reset,
    /// GRS.
    GroupReset,
    /// GRA.
    GroupResetAck,
    /// BLO.
    Blocking,
    /// BLA.
    BlockingAck,
    /// UBL.
    Unblocking,
    /// UBA.
    UnblockingAck,
    /// CGB, MGB, HGB and SGB.
    GroupBlocking,
    /// CGBA, MBA, HBA and SBA.
    GroupBlockingAck,
    /// CGU, MGU, HGU and SGU.
    GroupUnblocking,
    /// CGUA, MUA, HUA and SUA.
    GroupUnblockingAck,
    /// CCR, which seizes a circuit without a call, until a release.
    ContinuityRecheck,
    /// CQM, CQR, UCIC, UPT, UPA and ACC, which concern no call and change no circuit's state.
    Maintenance,
}
