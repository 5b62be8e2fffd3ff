"""Any text as LaTeX that pdflatex compiles with no package, and that prints what the text says.

The text is read one character at a time, each with its accents, subscript and superscript. Words
stay words: only a character that is itself a symbol, such as θ or ≤, is set as mathematics.
"""

import re
import unicodedata
import warnings

from replication.text import greek

# LaTeX has no command for a Greek letter that looks like a Latin one.
_LATIN_TWINS = dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True))
_GREEK = {
    letter: rf"\mathrm{{{_LATIN_TWINS[letter]}}}" if letter in _LATIN_TWINS else f"\\{name}"
    for name, letter in greek.LETTERS.items()
}
# Characters that are set in math mode. In text, the default font has others in the places of < > |.
_MATH = _GREEK | {
    "<": "<",
    ">": ">",
    "|": "|",
    "~": r"\sim",
    "∼": r"\sim",
    "≤": r"\leq",
    "⩽": r"\leq",
    "≥": r"\geq",
    "⩾": r"\geq",
    "≠": r"\neq",
    "≈": r"\approx",
    "≃": r"\simeq",
    "≡": r"\equiv",
    "≪": r"\ll",
    "≫": r"\gg",
    "∝": r"\propto",
    "∈": r"\in",
    "∉": r"\notin",
    "→": r"\rightarrow",
    "←": r"\leftarrow",
    "⇒": r"\Rightarrow",
    "\N{MINUS SIGN}": "-",
    "±": r"\pm",
    "∓": r"\mp",
    "×": r"\times",
    "÷": r"\div",
    "\N{MIDDLE DOT}": r"\cdot",
    "\N{DOT OPERATOR}": r"\cdot",
    "\N{ASTERISK OPERATOR}": r"\ast",
    "⋯": r"\cdots",
    "∧": r"\wedge",
    "∨": r"\vee",
    "√": r"\surd",
    "∞": r"\infty",
    "∂": r"\partial",
    "∑": r"\sum",
    "∏": r"\prod",
    "ℓ": r"\ell",
    "\N{PRIME}": r"{}^\prime",
    "\N{INCREMENT}": r"\Delta",
    "\N{MICRO SIGN}": r"\mu",
    "ϵ": r"\epsilon",
    "ϑ": r"\vartheta",
    "ϕ": r"\phi",
    "ς": r"\varsigma",
}
# Characters that text mode needs spelled out.
_TEXT = {character: f"\\{character}" for character in "%&_#${}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\^{}",
    "`": r"\`{}",
    "\N{EN DASH}": "--",
    "\N{EM DASH}": "---",
}
# Characters beyond ASCII that pdflatex sets as they stand. The gaps among the Latin letters, such
# as ą and þ, are those that the default font encoding lacks.
_SET_AS_THEY_ARE = frozenset(
    "ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝßàáâãäåæçèéêëìíîïñòóôõöøùúûüýÿĀāĂăĆćĈĉĊċČčĎďĒēĔĕĖėĚěĜĝĞğĠġĢģĤĥ"
    "ĨĩĪīĬĭİıĲĳĴĵĶķĹĺĻļĽľŁłŃńŅņŇňŌōŎŏŐőŒœŔŕŖŗŘřŚśŜŝŞşŠšŢţŤťŨũŪūŬŭŮůŰűŴŵŶŷŸŹźŻżŽžƒǄǅǆǇǈǉǊǋǌǍǎǏǐǑǒǓǔ"
    "ǢǣǦǧǨǩǰǴǵȘșȚțȲȳȷḂḃḍḞḟḠḡḥḰḱḷṃṅṇṛṣṭẎẏẐẑẞỲỳ"
    "¡¢£¤¥¦§¨©ª¬®¯°´¶¸º¼½¾¿ˆˇ˘˙˜˝‐‑‒―‖‘’“”†‡•…‰‱※‽⁄⁎⁒₡₤₦₩₫€₱℃№℗℞℠™℧℮↑↓␢␣◦◯♪⟨⟩ﬀﬁﬂﬃﬄﬅﬆ"
)
_ACCENTS = {
    "\N{COMBINING CIRCUMFLEX ACCENT}": r"\hat",
    "\N{COMBINING TILDE}": r"\tilde",
    "\N{COMBINING MACRON}": r"\bar",
    "\N{COMBINING OVERLINE}": r"\bar",
    "\N{COMBINING DOT ABOVE}": r"\dot",
}
_SUBSCRIPTS = greek.SUBSCRIPT_DIGITS + "₊₋₌₍₎ₐₑₕᵢⱼₖₗₘₙₒₚᵣₛₜᵤᵥₓ"
_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁼⁽⁾ⁱⁿ"
# A character and its marks. The character is missing where a script follows nothing, or a script.
_MARKED_CHARACTER = re.compile(
    f"(?=.)(?:(?P<character>[^{_SUBSCRIPTS}{_SUPERSCRIPTS}])(?P<accent>[{''.join(_ACCENTS)}])?)?"
    f"(?P<subscript>[{_SUBSCRIPTS}]*)(?P<superscript>[{_SUPERSCRIPTS}]*)"
)


def escape(text: str) -> str:
    r"""Return the LaTeX that prints this text.

    A character that pdflatex cannot set is printed as its code point, such as ``[U+4E2D]``, with
    a warning.

    Examples
    --------
    >>> print(escape("gamma prior, 5% of θ₁ ≤ 2"))
    gamma prior, 5\% of $\theta_{1}$ $\leq$ 2
    """
    # A blank line would end the paragraph, which a caption does not allow.
    one_line = re.sub(r"\s", " ", text)
    composed = unicodedata.normalize("NFC", one_line)
    pieces = [_marked_character(match) for match in _MARKED_CHARACTER.finditer(composed)]
    return _joined(pieces)


def _marked_character(match: re.Match[str]) -> str:
    """Return the LaTeX of one character with its accent, subscript and superscript."""
    character = match["character"] or ""
    scripts = _script("_", match["subscript"]) + _script("^", match["superscript"])
    is_latin = character.isascii() and character.isalpha()
    if match["accent"] and (is_latin or character in _GREEK):
        letter = _GREEK.get(character, character)
        return f"${_ACCENTS[match['accent']]}{{{letter}}}{scripts}$"
    if character in _MATH and not match["accent"]:
        # Braces let a prime, which is a superscript itself, take another.
        is_raised = "^" in _MATH[character]
        base = f"{{{_MATH[character]}}}" if is_raised else _MATH[character]
        return f"${base}{scripts}$"
    in_text = "".join(map(_text_character, character + (match["accent"] or "")))
    return f"{in_text}${scripts}$" if scripts else in_text


def _script(operator: str, characters: str) -> str:
    """Return small lowered or raised characters as the argument of ``_`` or ``^``, if any."""
    if not characters:
        return ""
    full_size = unicodedata.normalize("NFKC", characters).replace("\N{MINUS SIGN}", "-")
    return f"{operator}{{{full_size}}}"


def _text_character(character: str) -> str:
    """Return the LaTeX of a character in running text, or warn and return its code point."""
    if character in _TEXT:
        return _TEXT[character]
    if character in _MATH:
        return f"${_MATH[character]}$"
    if character in _SET_AS_THEY_ARE or (character.isascii() and character.isprintable()):
        return character
    code_point = f"U+{ord(character):04X}"
    warnings.warn(
        f"pdflatex cannot set the character {character!r}, so the LaTeX has [{code_point}] in its "
        "place. Change the label, or edit the LaTeX.",
        stacklevel=1,
    )
    # Without braces, a bracket at the start of a table's row is read as an optional argument.
    return f"{{[{code_point}]}}"


def _joined(pieces: list[str]) -> str:
    """Join the pieces, and keep hyphens apart that TeX would merge into a dash."""
    parts = []
    previous = ""
    for piece in pieces:
        if previous.endswith("-") and piece.startswith("-"):
            parts.append("{}")
        parts.append(piece)
        previous = piece
    return "".join(parts)
