# The system, the Python and the packages that figures/ was made with. docs/install.md shows how to use it.
# The base has Debian 12 with glibc 2.36, and no system package is added, so the tag pins the whole system.
ARG BASE=python:3.11.7-slim-bookworm
FROM ${BASE}

WORKDIR /dcc
COPY . .
RUN python3 -m venv .venv \
    && .venv/bin/python -m pip install --quiet --no-cache-dir --constraint requirements.txt --editable ".[figures]"

ENV PATH=/dcc/.venv/bin:$PATH
CMD ["dcc", "figures", "verify"]
