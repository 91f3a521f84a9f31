import pytest
from sqlalchemy.exc import OperationalError

from tests.contracts.store import *  # noqa: F403
from tests.contracts.store import take_over
from tripfit.store import fencing


@pytest.fixture
def database_at(database_url):
    return database_url


@pytest.mark.timeout(15)  # Shorter than Postgres would take to end the transaction by itself.
async def test_a_scheduler_frozen_in_a_transaction_neither_blocks_its_standby_nor_commits(database):
    claim = await take_over(database)
    with database.engine.connect() as frozen:
        fencing.write_fenced(frozen, claim, progress="{}")
        assert (await take_over(database)).epoch == claim.epoch + 1
        with pytest.raises(OperationalError):
            frozen.commit()
