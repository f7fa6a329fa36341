"""Print a line a claim; exit with 1 if any check fails."""

from proofs_check.catalogue import ASSUMED, CLAIMS
from proofs_check.claim import Status


def main() -> int:
    failures = 0
    for claim in CLAIMS:
        failure = claim.failure()
        failures += failure is not None
        status = f"FAILED: {failure}" if failure else claim.status.value
        print(f"{status:<30} {claim.name}: {claim.statement}")
    for name, statement in ASSUMED.items():
        print(f"{Status.ASSUMED.value:<30} {name}: {statement}")
    print("\nTheorem 2 itself is not machine-proved, and its argument for B2 is refuted above.")
    return int(failures > 0)


if __name__ == "__main__":
    raise SystemExit(main())
