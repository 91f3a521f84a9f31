"""Kafka, Postgres and the services as local processes, for tests and for trying things by hand."""

from stack.kafka import LocalKafka
from stack.pgbouncer import LocalPgBouncer
from stack.postgres import LocalPostgres, fresh_database
from stack.process import NotInstalledError, StackError, free_port
from stack.service import Service

__all__ = [
    "LocalKafka",
    "LocalPgBouncer",
    "LocalPostgres",
    "NotInstalledError",
    "Service",
    "StackError",
    "free_port",
    "fresh_database",
]
