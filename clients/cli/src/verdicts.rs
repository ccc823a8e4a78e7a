//! The exit status that goes with the verdicts of proofs.

use ken_client::api::ProofVerdict;

use crate::report::Status;

pub fn status(verdict: ProofVerdict) -> Status {
    match verdict {
        ProofVerdict::Holds => Status::Yes,
        ProofVerdict::Refuted => Status::No,
        ProofVerdict::Unknown | ProofVerdict::Unspecified => Status::Unknown,
    }
}

/// A fault that was found outweighs a check that was not finished.
pub fn worst(verdicts: impl Iterator<Item = ProofVerdict>) -> ProofVerdict {
    verdicts
        .min_by_key(|&verdict| {
            (
                verdict != ProofVerdict::Refuted,
                verdict == ProofVerdict::Holds,
            )
        })
        .unwrap_or(ProofVerdict::Holds)
}
