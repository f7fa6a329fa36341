"""Every claim, and what no check here covers."""

from proofs_check import counterexamples, discounting, identities, protection, schedules

CLAIMS = [
    *identities.CLAIMS,
    *schedules.CLAIMS,
    *discounting.CLAIMS,
    *protection.CLAIMS,
    *counterexamples.CLAIMS,
]

ASSUMED = {
    "theorem-1": "Equation (1) has a solution, whose ρ is ρ*",
    "blackwell": "A1 holds for every regular model, by Blackwell optimality",
    "fixed-rho": "for a fixed ρ, P and V converge and stay bounded: B1, and B3 for P and V",
    "time-scales": "under A2 and B1 to B3, the iterates track their differential equations",
}
