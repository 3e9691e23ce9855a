"""Errors that reach the user as one clear line."""

from underlay.analytics.errors import QuestionError


class UnderlayError(Exception):
    """A request that cannot be carried out as given."""

    exit_status = 2


class DatabaseUnavailable(UnderlayError):
    """Neo4j cannot be reached, started or used."""

    exit_status = 3


class ReadOnlyDatabase(DatabaseUnavailable):
    """The database takes no writes from anyone."""


class NetworkChanged(UnderlayError):
    """The network is no longer at the revision that a change was planned on."""


class BadArgument(UnderlayError, QuestionError):
    """A question was given a value, or a combination of values, that it cannot take."""
