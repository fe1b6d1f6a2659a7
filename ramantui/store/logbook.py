"""The logbook: every run with its raw spectra and result. Rows are added, never changed."""

import sqlite3
import zlib
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Literal, TypeAlias

from ramantui import __version__
from ramantui.errors import StorageError
from ramantui.spectrum import Quantity, Spectrum
from ramantui.store.codec import from_json, to_json

LOGBOOK_FORMAT = 1

Status: TypeAlias = Literal[
    "started", "done", "accepted", "rejected", "refused", "failed", "interrupted", "excluded"
]

_TABLES = {
    "runs": "id INTEGER PRIMARY KEY, profile TEXT, routine TEXT NOT NULL, operator TEXT,"
    " version TEXT NOT NULL, time TEXT NOT NULL, options TEXT NOT NULL",
    "events": "id INTEGER PRIMARY KEY, run_id INTEGER NOT NULL, time TEXT NOT NULL,"
    " status TEXT NOT NULL, message TEXT NOT NULL",
    "frames": "id INTEGER PRIMARY KEY, run_id INTEGER NOT NULL, spectrum BLOB NOT NULL",
    "results": "run_id INTEGER PRIMARY KEY, result BLOB NOT NULL",
    "metrics": "run_id INTEGER NOT NULL, name TEXT NOT NULL, value REAL, u REAL",
}
_INDEXES = (
    "runs (profile, routine)",
    "runs (profile)",
    "events (run_id)",
    "frames (run_id)",
    "metrics (name, run_id)",
)


@dataclass(frozen=True)
class Run:
    """A run and its latest status. Ids give the order, whatever the clock did."""

    id: int
    profile: str | None
    routine: str
    operator: str | None
    version: str
    time: datetime
    status: Status
    message: str


class Logbook:
    """Each call opens its own connection, so any thread or process may use it."""

    def __init__(self, path: Path) -> None:
        self.path = path

    def begin(
        self, profile: str | None, routine: str, operator: str | None, options: object
    ) -> int:
        with self._transaction() as database:
            row = (profile, routine, operator, __version__, _now(), to_json(options).decode())
            run_id = database.execute("INSERT INTO runs VALUES (NULL,?,?,?,?,?,?)", row).lastrowid
            assert run_id is not None
            _add_event(database, run_id, "started", "")
            return run_id

    def add_frame(self, run_id: int, spectrum: Spectrum) -> None:
        with self._transaction() as database:
            database.execute("INSERT INTO frames VALUES (NULL,?,?)", (run_id, _pack(spectrum)))

    def add_result(
        self, run_id: int, result: object, verdict: str, metrics: Mapping[str, Quantity]
    ) -> None:
        with self._transaction() as database:
            database.execute("INSERT INTO results VALUES (?,?)", (run_id, _pack(result)))
            database.executemany(
                "INSERT INTO metrics VALUES (?,?,?,?)",
                [(run_id, name, metric.value, metric.u) for name, metric in metrics.items()],
            )
            _add_event(database, run_id, "done", verdict)

    def add_event(self, run_id: int, status: Status, message: str) -> None:
        with self._transaction() as database:
            _add_event(database, run_id, status, message)

    def runs(
        self, profile: str | None, routine: str | None = None, limit: int | None = None
    ) -> list[Run]:
        """A profile's runs, newest first."""
        query = (
            "SELECT runs.id, profile, routine, operator, version, runs.time, status, message"
            " FROM runs JOIN events"
            " ON events.id = (SELECT max(id) FROM events WHERE run_id = runs.id)"
            f" WHERE profile IS ? {'AND routine = ?' if routine else ''}"
            " ORDER BY runs.id DESC LIMIT ?"
        )
        values = (profile, *([routine] if routine else []), limit or -1)
        with self._transaction() as database:
            rows = database.execute(query, values).fetchall()
        return [
            Run(a, b, c, d, e, datetime.fromisoformat(f), g, h) for a, b, c, d, e, f, g, h in rows
        ]

    def frames(self, run_id: int) -> list[Spectrum]:
        with self._transaction() as database:
            query = "SELECT spectrum FROM frames WHERE run_id = ? ORDER BY id"
            rows = database.execute(query, (run_id,)).fetchall()
        return [from_json(zlib.decompress(blob), Spectrum) for (blob,) in rows]

    def result_json(self, run_id: int) -> bytes | None:
        with self._transaction() as database:
            query = "SELECT result FROM results WHERE run_id = ?"
            row = database.execute(query, (run_id,)).fetchone()
        return zlib.decompress(row[0]) if row else None

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with closing(sqlite3.connect(self.path, timeout=30)) as database:
                self._prepare(database)
                with database:
                    yield database
        except (sqlite3.Error, OSError) as error:
            raise StorageError(
                f"Cannot use the logbook {self.path}: {error}.",
                "Check the disk and the folder's permissions, or set RAMANTUI_HOME to another.",
            ) from error

    def _prepare(self, database: sqlite3.Connection) -> None:
        (found,) = database.execute("PRAGMA user_version").fetchone()
        if found > LOGBOOK_FORMAT:
            raise StorageError(
                f"The logbook {self.path} has format {found}; "
                f"this release reads up to {LOGBOOK_FORMAT}.",
                "Upgrade ramantui.",
            )
        if found == 0:
            database.executescript(_schema())


def _schema() -> str:
    statements = ["BEGIN IMMEDIATE"]
    for table, columns in _TABLES.items():
        statements.append(f"CREATE TABLE IF NOT EXISTS {table} ({columns})")
        statements += [
            f"CREATE TRIGGER IF NOT EXISTS {table}_no_{verb} BEFORE {verb} ON {table}"
            " BEGIN SELECT RAISE(ABORT, 'the logbook is append-only'); END"
            for verb in ("update", "delete")
        ]
    statements += [f"CREATE INDEX IF NOT EXISTS index_{n} ON {on}" for n, on in enumerate(_INDEXES)]
    return ";".join([*statements, f"PRAGMA user_version = {LOGBOOK_FORMAT}", "COMMIT"])


def _add_event(database: sqlite3.Connection, run_id: int, status: Status, message: str) -> None:
    database.execute("INSERT INTO events VALUES (NULL,?,?,?,?)", (run_id, _now(), status, message))


def _pack(value: object) -> bytes:
    return zlib.compress(to_json(value), 1)


def _now() -> str:
    return datetime.now().astimezone().isoformat(timespec="seconds")
