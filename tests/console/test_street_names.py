import pytest
import shapely
from shapely.affinity import rotate, translate

from tests.support.live import eventually, serving
from tripfit_cli.options.maps import map_path
from tripfit_routing.areas import AreaPlan

pytestmark = pytest.mark.slow

# Notes each name on the canvas of the roads, since that was last cleared.
_WATCH = """
const pen = CanvasRenderingContext2D.prototype, { clearRect, drawImage } = pen;
const small = OffscreenCanvasRenderingContext2D.prototype, { fillText } = small;
window.written = [];
small.fillText = function (text, x, y) {
  this.canvas.text = text;
  fillText.call(this, text, x, y);
};
pen.clearRect = function (...given) {
  if (this.canvas.id === "roads") window.written = [];
  clearRect.apply(this, given);
};
pen.drawImage = function (plate, ...place) {
  const { a, b, e, f } = this.getTransform();
  if (plate.text) written.push([plate.text, place[2], Math.atan2(b, a), e, f]);
  drawImage.call(this, plate, ...place);
};"""


def box(width, angle, left, top):
    turned = rotate(shapely.box(-width / 2, -6, width / 2, 6), angle, use_radians=True)
    return translate(turned, left, top)


def test_names_are_upright_and_apart_and_more_show_from_nearby(tab, tmp_path):
    tab.page.add_init_script(_WATCH)
    with serving(tmp_path, AreaPlan(map_source=map_path("demo"))) as api:
        tab.open(api.base_url)
        far = eventually(lambda: tab.page.evaluate("written"))
        tab.map.hover()
        tab.page.mouse.wheel(0, -600)
        near = eventually(lambda: (now := tab.page.evaluate("written")) != far and now)
    for written in (far, near):
        boxes = [box(*it) for _, *it in written]
        assert shapely.union_all(boxes).area == pytest.approx(sum(it.area for it in boxes))
        assert all(abs(angle) <= 1.571 for _, _, angle, *_ in written)
    assert {it[0] for it in near} - {it[0] for it in far}
