"""The Greek alphabet, for every place that turns a letter's name into its symbol or back."""

SMALL_LETTERS = {
    "alpha": "α",
    "beta": "β",
    "gamma": "γ",
    "delta": "δ",
    "epsilon": "ε",
    "zeta": "ζ",
    "eta": "η",
    "theta": "θ",
    "iota": "ι",
    "kappa": "κ",
    "lambda": "λ",
    "mu": "μ",
    "nu": "ν",
    "xi": "ξ",
    "omicron": "ο",
    "pi": "π",
    "rho": "ρ",
    "sigma": "σ",
    "tau": "τ",
    "upsilon": "υ",
    "phi": "φ",
    "chi": "χ",
    "psi": "ψ",
    "omega": "ω",
}
CAPITALS = {name.capitalize(): letter.upper() for name, letter in SMALL_LETTERS.items()}
LETTERS = SMALL_LETTERS | CAPITALS

SUBSCRIPT_DIGITS = "₀₁₂₃₄₅₆₇₈₉"
_AS_SUBSCRIPTS = str.maketrans("0123456789", SUBSCRIPT_DIGITS)


def symbol(name: str, digits: str = "") -> str:
    """Return the letter of this name, with the digits as its subscript: θ₁ for theta and 1."""
    return LETTERS[name] + digits.translate(_AS_SUBSCRIPTS)
