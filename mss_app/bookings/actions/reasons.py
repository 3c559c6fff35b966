"""Sort the free text that hospital systems give for a cancellation into our reasons."""

import re

from mss_app.bookings.models import CancelReason

_ICU = r"\b(icu|itu|its|ips|imc|hdu|intensiv\w*|critical care)"
_LACK = r"bed\b|beds\b|bett|capacit|kapazit|platz|\bfull\b|\bvoll\b|belegt"

# The first that matches holds.
PATTERNS = {
    CancelReason.ICU_NOT_NEEDED: rf"^(?=.*{_ICU}).*(not|no longer|nicht( mehr)?) "
    r"(needed|required|nötig|notwendig|erforderlich)",
    CancelReason.NO_ICU_BED: rf"^(?=.*{_ICU}).*({_LACK})|^no (icu|itu)$",
    CancelReason.NO_THEATRE: r"theat(re|er)|staff|surgeon|overr[au]n|personal|\bsaal|op.kapazit",
    CancelReason.MEDICAL: r"medical|clinical|unfit|not fit|infe[ck]t|medizinisch|nicht op.f",
    CancelReason.PATIENT: r"patient.*(wish|request|declin|choice|wunsch|abgesagt)|no.show"
    r"|did not attend|nicht erschienen",
}


def reason_in(text: str) -> CancelReason:
    words = " ".join(text.casefold().replace("_", " ").split())
    found = (reason for reason, pattern in PATTERNS.items() if re.search(pattern, words))
    return next(found, CancelReason.OTHER)
