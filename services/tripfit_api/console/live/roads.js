// An area's roads on a plane: x is metres east of one junction, and y metres south.

const M_PER_DEGREE = 111_195;

const wrapped = (degrees) => ((degrees + 540) % 360) - 180;

export class RoadMap {
  /** `serviceArea` is a GeoJSON feature, if the area has one. */
  constructor({ map_hash, credit, roads }, serviceArea) {
    this.hash = map_hash;
    this.credit = credit;
    [this.lat, this.lon] = roads[roads.length >> 1]?.points[0] ?? [0, 0];
    this.mPerLon = M_PER_DEGREE * Math.cos((this.lat * Math.PI) / 180);
    this.roads = roads.map(({ time_ms, length_m, points, name }) => ({
      name,
      ms: time_ms,
      kmh: (length_m / time_ms) * 3600,
      points: points.map(([lat, lon]) => this.project({ lat, lon })),
    }));
    const rings = serviceArea?.geometry.coordinates.flat() ?? [];
    this.borders = rings.map((ring) => ring.map(([lon, lat]) => this.project({ lat, lon })));
  }

  project({ lat, lon }) {
    return { x: wrapped(lon - this.lon) * this.mPerLon, y: (this.lat - lat) * M_PER_DEGREE };
  }

  unproject({ x, y }) {
    const lat = Math.max(-90, Math.min(90, this.lat - y / M_PER_DEGREE));
    return { lat, lon: wrapped(this.lon + x / this.mPerLon) };
  }
}
