"""Failures that are not the input's fault. Each message is fit to show as it is."""


class ServiceError(Exception):
    status = 500


class BusyError(ServiceError):
    """A queue or a quota is full."""

    status = 429


class UnavailableError(ServiceError):
    """Something that the server depends on is away; the same request may work later."""

    status = 503
