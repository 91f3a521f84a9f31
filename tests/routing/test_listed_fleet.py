import pytest

from tests.support.driver import scratch_cache
from tests.support.networks import line
from tripfit.errors import InputError
from tripfit.messages import Point
from tripfit.messages.commands import AddVehicle
from tripfit_routing.areas import AreaPlan, load_area


def test_routing_does_not_start_with_a_listed_vehicle_off_the_map():
    listed = AddVehicle("x", 4, start=Point(50, 10)), AddVehicle("y", 4, start=Point(10, 50))
    with scratch_cache(), pytest.raises(InputError, match="vehicle 'y': start is 10,50, too far"):
        load_area(AreaPlan(map_source=line(), listed=listed))
