"""Importable without Ray."""


class ClusterError(Exception):
    """Ray or a cluster cannot do what was asked. The message is written for the user."""


class Cancelled(ClusterError):
    """The caller stopped waiting."""


class Unreachable(ClusterError):
    """The job server does not answer, which may pass."""


TOKEN_ADVICE = (
    "set RAY_AUTH_TOKEN to the cluster's token, or keep it in ~/.ray/auth_token; "
    "for a cluster that has none, set RAY_AUTH_MODE=disabled"
)
