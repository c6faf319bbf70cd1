"""A cluster, a store and a client on hosts of their own: Linux namespaces on a private bridge with no route out."""
