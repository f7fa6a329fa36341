"""The ways in which a case can be large."""

from enum import StrEnum


class Extent(StrEnum):
    """What a size counts. The words are only for reports, where they follow a number."""

    STATES = "states"
    ACTIONS = "actions"
    OUTCOMES = "outcomes in a row"
    STEPS = "steps"
    STEPS_TAKEN = "steps taken"
    PREFERENCE = "as the size of a preference"
    BOUND = "as q_0"
    RARITY = "decimal places of a rare probability"
    RARE_EXIT = "decimal places of a rare way out"
    CORRIDOR = "states in a corridor"
    ROUNDS = "rounds of improvement"
    NINES = "nines in λ"
    CLASSES = "fare classes"
    SEATS = "seats"
    CUSTOMERS = "customers"
    PENDING = "pending cancellations"
    FLIGHTS = "flights"
