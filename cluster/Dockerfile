# An image for every node of a cluster. From the repository's root:
#   docker build -f cluster/Dockerfile -t debt-islands .
FROM python:3.11-slim

# KubeRay's health probes use wget; the cluster launcher uses rsync, ssh and ps.
RUN apt-get update \
    && apt-get install -y --no-install-recommends openssh-client procps rsync wget \
    && rm -rf /var/lib/apt/lists/*

COPY pyproject.toml README.md LICENSE /src/
COPY islands /src/islands
COPY core /src/core
COPY cluster/islands_cluster /src/cluster/islands_cluster
# boto3 is for Ray's autoscaler on AWS.
RUN pip install --no-cache-dir "/src[cluster]" boto3 && rm -rf /src

ENV RAY_USAGE_STATS_ENABLED=0
WORKDIR /root
