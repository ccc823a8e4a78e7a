// The two ways to get no yes or no: the call failed, or its verdict is neither.

import { type Diagnostic, ErrorReasonSchema, type Failure, type Unknown } from "./gen/ken/v1/diagnostic_pb.js";

/** A call failed. `reason` is such as "INVALID_FORMULA", or a gRPC code if the failure is not the service's. */
export class KenError extends Error {
  override name = "KenError";

  constructor(
    message: string,
    readonly reason: string,
    readonly diagnostics: Diagnostic[] = [],
  ) {
    super(message);
  }

  static of(failure: Failure): KenError {
    const reason = ErrorReasonSchema.values.find(({ number }) => number === failure.reason.valueOf());
    return new KenError(failure.message, reason?.localName ?? "UNSPECIFIED", failure.diagnostics);
  }
}

/** Something was needed that the answer does not have: a limit was hit, or the verdict is `depends`. */
export class Undecided extends Error {
  override name = "Undecided";
}

export function decided<T extends { unknown?: Unknown | undefined }>(response: T): T {
  if (response.unknown) throw new Undecided(response.unknown.message);
  return response;
}
