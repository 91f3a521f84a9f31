"""What both databases promise. A test module supplies `database_at` and imports these."""

import asyncio
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from msgspec.structs import replace
from sqlalchemy import text

from tripfit.areas.area import Area
from tripfit.errors import InputError
from tripfit.messages import Assignment, Point, RiderDetails, Topic, TripRequest, Visit
from tripfit.messages.notices import Ride
from tripfit.messages.record import Record
from tripfit.store import (
    areas,
    batches,
    deployment,
    fencing,
    keys,
    requests,
    retention,
    riders,
    schema,
)
from tripfit.store.batches import Batch, Progress
from tripfit.store.database import Database
from tripfit.store.migrations import migrate
from tripfit.times import DAY_MS

pytestmark = pytest.mark.anyio

TOWN = Area(
    name="town",
    map_source=None,
    speed_factor=1,
    snapshot="a",
    depot_node=0,
    first_fleet=None,
    rules={},
)


@pytest.fixture
async def database(database_at):
    with closing(Database(database_at)) as database:
        await database.write(migrate)
        await database.write(areas.define, [TOWN])
        yield database


def decided(request_id, state="scheduled"):
    request = TripRequest(request_id, Point(1, 2), Point(3, 4))
    return Ride(request_id, "accepted", state, request, area="town"), Assignment(
        request_id, "accepted"
    )


async def take_over(database):
    return await database.write(fencing.claim, schema.fleet_state, 0)


def named(request_id, **details):
    return TripRequest(request_id, Point(1, 2), Point(3, 4), rider=RiderDetails(**details))


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("mull", "a"),
        ("JORG mü", "a"),
        ("ller", ""),
        ("j", "ab"),
        ("j 0664", "b"),
        ("0676 12", "a"),
        ("4567", "a"),
        ("56", ""),
        ("סימון", "b"),
        ("%", ""),
        ("_", ""),
        ("dog", ""),
    ],
)
async def test_riders_are_found_by_the_beginnings_of_words_or_by_digits(database, text, found):
    asked = [
        named("a", name="Jörg Müller", phone="+43 676 1234567", notes="A dog"),
        named("b", name="J. סימון", phone="0664/999"),
    ]
    for request in await database.write(riders.filed, asked, 0):
        await database.write(requests.add_pending, request, 0)
    stored = await database.read(requests.page, {}, None, 10, text)
    assert "".join(sorted(it.ride.request_id for it in stored)) == found


async def test_details_are_forgotten_a_day_after_nothing_holds_them(database):
    held, loose = await database.write(riders.filed, [named(it, name=it) for it in "ab"], 0)
    await database.write(requests.add_pending, held, 0)
    for before_ms, left in ((DAY_MS, [held, loose]), (DAY_MS + 1, [held])):
        await database.write(retention.forget_some, before_ms)
        kept = await database.read(riders.find, [held.rider_ref, loose.rider_ref])
        assert set(kept) == {it.rider_ref for it in left}


async def test_erasing_a_person_takes_what_they_were_called_before_and_spares_a_namesake(database):
    asked = [
        named("a", name="Ana Ruis"),
        named("a", name="Ana Ruiz", phone="01 23"),
        named("b", name="ANA RUÍZ", phone="0123"),
        named("c", name="Ana Ruiz", phone="999"),
    ]
    refs = [it.rider_ref for it in await database.write(riders.filed, asked, 0)]
    assert await database.write(riders.erase_person, "", None) == 0
    assert await database.write(riders.erase_person, "Ana Ruiz", "0123") == 3
    assert list(await database.read(riders.find, refs)) == refs[3:]


async def test_the_migrations_make_the_tables_that_the_code_expects(database):
    def differences(connection):
        return compare_metadata(MigrationContext.configure(connection), schema.metadata)

    assert await database.read(differences) == []


async def test_services_that_start_together_migrate_once(database_at):
    databases = [Database(database_at) for _ in range(4)]
    await asyncio.gather(*(database.write(migrate) for database in databases))
    joined = await asyncio.gather(*(it.write(deployment.join, "wall") for it in databases))
    assert len(set(joined)) == 1
    for database in databases:
        database.close()


async def test_a_later_releases_database_is_refused(database):
    await database.write(lambda it: it.execute(text("UPDATE alembic_version SET version_num='9'")))
    with pytest.raises(InputError, match=r"schema 9.*Upgrade tripfit"):
        await database.write(migrate)


async def test_the_store_refuses_the_other_kind_of_clock(database):
    await database.write(deployment.join, "replay")
    with pytest.raises(InputError, match="holds a replay clock, but TRIPFIT_CLOCK is wall"):
        await database.write(deployment.join, "wall")


async def test_a_batch_is_read_back_with_its_unsent_messages(database):
    claim, unsent = await take_over(database), [Record(Topic.ASSIGNMENTS, b"{}", "r1")]
    batch = Batch(decided=[decided("r1"), decided("r2", "completed")], outgoing=unsent, memory=b"m")
    await database.write(batches.save, claim, Progress(version=7), batch, 0)
    stored = await database.read(batches.load, claim.area)
    assert stored == (Progress(version=7), [], [decided("r1")[0]], b"m", unsent, [])
    await database.write(batches.save, claim, Progress(), Batch(), 0)
    assert (await database.read(batches.load, claim.area))[3:5] == (b"m", [])


@pytest.mark.parametrize("by", ["a standby", "a new map"])
async def test_a_deposed_scheduler_writes_nothing(database, by):
    claim = await take_over(database)
    await database.write(areas.define, [TOWN])  # The same definition deposes nobody.
    await database.read(fencing.confirm, claim)
    if by == "a standby":
        await take_over(database)
    else:
        await database.write(areas.define, [replace(TOWN, snapshot="b")])
    with pytest.raises(fencing.DeposedError):
        await database.write(batches.save, claim, Progress(), Batch(decided=[decided("r1")]), 0)
    assert await database.read(requests.find, ["r1"]) == {}


async def test_a_second_decision_undoes_its_whole_batch(database):
    claim = await take_over(database)
    await database.write(requests.add_pending, decided("r1")[0].request, 5)
    await database.write(batches.save, claim, Progress(batch=1), Batch(decided=[decided("r1")]), 9)
    await database.write(requests.add_pending, decided("r1")[0].request, 10)
    again = Batch(decided=[decided("r2"), decided("r1")])
    with pytest.raises(requests.DecidedElsewhereError):
        await database.write(batches.save, claim, Progress(batch=2), again, 11)
    assert await database.read(requests.find, ["r1", "r2"]) == {"r1": (*decided("r1"), 5)}
    assert (await database.read(batches.progress_of, 0)).batch == 1


async def test_a_batch_may_have_more_values_than_a_statement_takes(database):
    ids = [f"r{number}" for number in range(9000)]
    batch = Batch(decided=[decided(request_id) for request_id in ids])
    await database.write(batches.save, await take_over(database), Progress(), batch, 0)
    assert len(await database.read(requests.find, ids)) == 9000


async def test_pages_miss_and_repeat_nothing(database):
    ids = ["'; DROP TABLE requests; --", "a", "B", "%", "é", "\\", ":id"]
    batch = Batch(decided=[decided(it) for it in ids])
    await database.write(batches.save, await take_over(database), Progress(), batch, 1)
    seen, after = [], None
    while page := await database.read(requests.page, {"app": None}, after, 2):
        seen += [stored.ride.request_id for stored in page]
        after = (1, seen[-1])
    assert sorted(seen) == sorted(ids)


async def test_only_what_finished_long_enough_ago_is_forgotten(database):
    claim, visit = await take_over(database), Visit("v0", "dropoff", "old", 0, 0)
    old = Batch(
        decided=[decided("old", "completed"), decided("riding", "on_board")], visits=[visit]
    )
    await database.write(batches.save, claim, Progress(batch=1), old, 100)
    new = Batch(decided=[decided("new", "completed")])
    await database.write(batches.save, claim, Progress(batch=2), new, 200)
    assert await database.read(batches.visits_of, 0, 2) == [visit]
    await database.write(retention.forget_some, 150)
    assert set(await database.read(requests.find, ["old", "riding", "new"])) == {"riding", "new"}
    assert await database.read(batches.visits_of, 0, 2) == []


async def test_areas_keep_their_slots(database):
    defined = await database.write(areas.define, [replace(TOWN, name="hills"), TOWN])
    assert [(area.name, area.slot) for area in defined] == [("hills", 1), ("town", 0)]


async def test_no_secret_is_stored(database):
    key = await database.write(keys.create, "app", "maps", 0)
    rows = await database.read(lambda it: it.execute(text("SELECT * FROM api_keys")).all())
    assert key.secret not in str(rows)
    assert (await database.read(keys.find, key.secret)).name == "maps"


async def test_a_new_first_key_replaces_the_old_which_never_returns(database):
    for secret in ("old", "new", "old"):
        await database.write(keys.set_first, secret, 0)
    assert await database.read(keys.find, "old") is None
    assert (await database.read(keys.find, "new")).role == "operator"
