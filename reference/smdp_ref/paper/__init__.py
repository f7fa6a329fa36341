"""The paper and nothing else: standard library only, and no input or output.

Kulkarni, Gosavi, Murray and Grantham, "Semi-Markov adaptive critic heuristics with application
to airline revenue management", J. Control Theory Appl. 9(3), 421-430, 2011.

An argument's name stands for the same symbol everywhere:

    state i          action a           next_state j      row p, r, t of one (i, a)
    reward r         time t             discount λ        rho ρ
    value V(i)       next_value V(j)    values V          preference P(i, a)
    total_reward R   total_time T       bound q_0         alpha, beta, gamma α, β, γ

Indices start at 0. "Erratum n" and "Reading n" are entries of docs/errata.md.
"""
