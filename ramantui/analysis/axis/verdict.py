"""The rule that accepts a naming. Thresholds are log odds: 10 is one in 22,000."""

from ramantui.analysis.axis.identify import Identification, explained

ANY_SPECTRUM = 10.0
"""The evidence needed of a spectrum that could be anything."""
TOLD_WHAT_IT_IS = 7.0
"""The evidence needed once the user, or the bench, has said what was measured."""
KNOWN_INSTRUMENT = 3.5
"""The evidence needed when the profile's own geometry fits: few lines must then do."""
BEYOND_DOUBT = 35.0
"""Above this, no other kind of source is worth trying."""
_MARGIN = 7.0
_EXPLAINED, _ALL = 0.55, 0.75


def objection(found: Identification | None, needed: float, what: str) -> str | None:
    """Why the naming cannot be trusted, as the end of a sentence about the peaks; else None."""
    if found is None or found.best.evidence < needed:
        return f"match {what} no better than chance could"
    if found.margin < _MARGIN:
        return f"match {what} in more than one way"
    if explained(found.best) < (_EXPLAINED if found.best.evidence > 2 * ANY_SPECTRUM else _ALL):
        return f"match {what} only in part: too many strong ones are left unexplained"
    return None
