// What a scene's label files and graticule put on the unit sphere.
import { MathUtils, type Vector3 } from 'three';
import { type Annotations, type Line, meridian, type Place, parallel } from '../../core/annotations/annotations.ts';
import type { Rgba } from '../../core/scenes/scene.ts';
import { type FacePoint, fromLatLon, locate } from '../../cube/index.ts';
import { Circle, type Curve, Polyline } from './curves.ts';

const LINE_WIDTH = 1.5;
const CIRCLE_STYLES = { circle: { width: 1.2, opacity: 0.75 }, 'faint circle': { width: 1, opacity: 0.35 } };
/** In metres: what a place without a diameter counts as, in a file where most have one. */
const STAND_IN_DIAMETER = 1000;
const FINEST_GRATICULE = 0.1;
/** A line of the graticule at a multiple of one of these shows from as far away as such a grid would. */
const ROUND_DEGREES = [90, 30, 10, 5, 1];

export interface Stroke {
  curve: Curve;
  color?: Rgba;
  opacity: number;
  /** In CSS pixels. */
  width: number;
  /** The angle that must be large enough on screen for it to show. Infinite if it always shows. */
  size: number;
}

export interface Label extends FacePoint {
  place: Place;
  direction: Vector3;
  /** As for a stroke. */
  size: number;
}

export interface SceneMarks {
  strokes: Stroke[];
  /** The one that wins a contest for room comes first. */
  labels: Label[];
}

const toStroke = ({ degrees, color, opacity = 1, width = LINE_WIDTH }: Line, size = Infinity): Stroke => ({
  curve: new Polyline(degrees),
  color,
  opacity,
  width,
  size,
});

function toLabel(place: Place, size: number): Label {
  const direction = fromLatLon(place.lat, place.lon);
  const { face, x, y } = locate(direction);
  return { face, x, y, place, direction, size };
}

function addFile({ strokes, labels }: SceneMarks, { places, lines }: Annotations, bodyRadius?: number): void {
  const standIn = 2 * places.filter(({ diameter }) => diameter).length > places.length ? STAND_IN_DIAMETER : Infinity;
  for (const line of lines) strokes.push(toStroke(line));
  for (const place of places) {
    const radius = place.radius ?? bodyRadius;
    const size = radius ? (place.diameter || standIn) / radius : Infinity;
    const isCircle = place.symbol === 'circle' || place.symbol === 'faint circle';
    const hasOutline = isCircle && radius && place.diameter > 0 && size < 2 * Math.PI;
    const label = toLabel(isCircle && !hasOutline ? { ...place, symbol: 'dot' } : place, size);
    if (hasOutline) {
      const style = CIRCLE_STYLES[place.symbol as keyof typeof CIRCLE_STYLES];
      strokes.push({ curve: new Circle(label.direction, size / 2), color: place.color, ...style, size });
    }
    if (place.name || !(hasOutline || place.symbol === 'text')) labels.push(label);
  }
}

function addGraticule({ strokes, labels }: SceneMarks, spacing: number): void {
  const add = (degrees: number, line: Line, sides: string, spots: number[][]) => {
    const size = MathUtils.degToRad(Math.max(spacing, ROUND_DEGREES.find((step) => degrees % step === 0) ?? 0));
    const name = `${Math.abs(degrees)}°${degrees % 180 ? sides[Number(degrees < 0)] : ''}`;
    strokes.push(toStroke(line, size));
    // A figure needs more room than its line.
    for (const [lat, lon] of spots)
      labels.push(toLabel({ name, lat, lon, diameter: 0, type: '', symbol: 'text' }, 0.7 * size));
  };
  for (let i = -Math.floor(180 / spacing); i * spacing <= 180; i++) {
    const at = Number((i * spacing).toFixed(6));
    if (at > -180) add(at, meridian(at), 'EW', [[0, at]]);
    if (Math.abs(at) < 90) add(at, parallel(at), 'NS', at ? [-90, 0, 90, 180].map((lon) => [at, lon]) : []);
  }
}

/** Without `bodyRadius`, a diameter in metres has no size on the sphere unless its own row gives a radius. */
export function buildMarks(files: Annotations[], graticule: number, bodyRadius?: number): SceneMarks {
  const marks: SceneMarks = { strokes: [], labels: [] };
  if (graticule > 0) addGraticule(marks, Math.max(FINEST_GRATICULE, graticule));
  for (const file of files) addFile(marks, file, bodyRadius);
  // Places that always show come before any that must be large enough, and the graticule's figures last.
  const rank = ({ size, place }: Label) => (size === Infinity ? 1e100 * (1 + place.diameter) : place.diameter);
  marks.labels.sort((a, b) => rank(b) - rank(a) || b.size - a.size || 0);
  return marks;
}
