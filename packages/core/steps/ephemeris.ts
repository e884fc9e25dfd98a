import {
  type AstroTime,
  Body,
  C_AUDAY,
  HelioState,
  MakeTime,
  RotateVector,
  Rotation_EQJ_EQD,
  RotationAxis,
  SiderealTime,
  Vector,
} from 'astronomy-engine';
import { MathUtils, Vector3 } from 'three';
import type { SunBody } from './sun.ts';

const BODIES = new Map([
  ['earth', Body.Earth],
  ['moon', Body.Moon],
  ['mars', Body.Mars],
]);
const ISO_TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(Z|UTC|[+-]\d\d(?::?\d\d)?)?)?$/i;
const NORTH = new Vector3(0, 1, 0);

/** `Date` alone would read some forms in the machine's own zone, and take 30 February for March. */
function toDate(time: Date | string): Date {
  let date = time instanceof Date ? time : undefined;
  const [, day, clock = '00:00', zone = 'Z'] = (!date && ISO_TIME.exec(`${time}`.trim())) || [];
  if (day && new Date(day).toJSON()?.startsWith(day)) {
    const offset = /\d/.test(zone) ? `${zone.slice(0, 3)}:${zone.length > 3 ? zone.slice(-2) : '00'}` : 'Z';
    date = new Date(`${day}T${clock}${offset}`);
  }
  if (date && Number.isFinite(date.getTime())) return date;
  throw new RangeError(`"${time}" is not a date and time. Write it like 2024-04-08T18:17:00Z.`);
}

/** As seen from the body, on the J2000 axes. Its own speed shifts the Sun by up to 0.006 degrees. */
function apparentSun(body: Body, time: AstroTime): Vector3 {
  const { x, y, z, vx, vy, vz } = HelioState(body, time);
  return new Vector3(-x, -y, -z).normalize().addScaledVector(new Vector3(vx, vy, vz), 1 / C_AUDAY);
}

export function findSun(name: SunBody, when: Date | string): Vector3 {
  const body = BODIES.get(`${name}`.toLowerCase());
  if (!body) throw new RangeError(`The Sun can be placed for ${[...BODIES.keys()].join(', ')}, not for "${name}".`);
  const time = MakeTime(toDate(when));
  const sun = apparentSun(body, time);
  // The Earth's pole is so near that of J2000 that the node, which the IAU's angles count from, is ill defined.
  if (body === Body.Earth) {
    const { x, y, z } = RotateVector(Rotation_EQJ_EQD(time), new Vector(sun.x, sun.y, sun.z, time));
    return new Vector3(y, z, x).applyAxisAngle(NORTH, -MathUtils.degToRad(15 * SiderealTime(time))).normalize();
  }
  const { north, spin } = RotationAxis(body, time);
  const pole = new Vector3(north.x, north.y, north.z);
  const node = new Vector3(0, 0, 1).cross(pole).normalize();
  return new Vector3(sun.dot(pole.clone().cross(node)), sun.dot(pole), sun.dot(node))
    .applyAxisAngle(NORTH, -MathUtils.degToRad(spin))
    .normalize();
}
