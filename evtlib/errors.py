"""The warnings that evtlib issues."""


class EvtlibWarning(UserWarning):
    """A result was computed, but something about it needs the reader's attention."""


class OutsideTheoryWarning(EvtlibWarning):
    """An interval was asked for where its theorem is not proved."""
