"""All that touches Ray: the session, the actor pool and job submission."""
