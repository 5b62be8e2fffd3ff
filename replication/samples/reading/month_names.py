"""The names of the months, in the languages whose dates are read."""

import unicodedata
from functools import cache

# In order, and without accents. Polish and Russian have the form that follows a day's number.
_LANGUAGES = (
    "january february march april may june july august september october november december",
    "januar februar marz april mai juni juli august september oktober november dezember",
    "janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "januari februari maart april mei juni juli augustus september oktober november december",
    "januari februari marts april maj juni juli augusti september oktober november desember",
    "stycznia lutego marca kwietnia maja czerwca lipca sierpnia wrzesnia pazdziernika listopada "
    "grudnia",
    "ocak subat mart nisan mayıs haziran temmuz agustos eylul ekim kasım aralık",
    "января февраля марта апреля мая июня июля августа сентября октября ноября декабря",
)
# The usual forms that are not the beginning of a name above.
_OTHER_FORMS = {"janner": 1, "mrz": 3, "mrt": 3, "маи": 5}
# A name may be cut to this many letters.
SHORTEST_NAME = 3


@cache
def month_of(word: str) -> int | None:
    """Return the number of the one month whose name begins with this word in lower case."""
    decomposed = unicodedata.normalize("NFD", word)
    plain = "".join(letter for letter in decomposed if not unicodedata.combining(letter))
    if plain in _OTHER_FORMS:
        return _OTHER_FORMS[plain]
    if len(plain) < SHORTEST_NAME:
        return None
    months = set()
    for language in _LANGUAGES:
        for month, name in enumerate(language.split(), start=1):
            if name.startswith(plain):
                months.add(month)
    return months.pop() if len(months) == 1 else None
