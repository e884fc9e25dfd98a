import { Vector3 } from 'three';
import { type FacePoint, faceOf, faceToWorld, worldToFace, type Xyz } from './faces.ts';
import { pageColumn, pageFace, pageLevel, pageRow } from './page-index.ts';

export const QUARTER_TURN = Math.PI / 2;
const RADIANS = Math.PI / 180;
const local = { x: 0, y: 0, z: 0 };

/** The equi-angular map from a face coordinate in 0..1 to the plane that touches the face's centre. */
export const faceTangent = (coordinate: number): number => Math.tan((coordinate - 0.5) * QUARTER_TURN);

/** The unit vector through a place on a face. */
export function faceDirection<T extends Xyz>(face: number, x: number, y: number, target: T): T {
  const right = faceTangent(x);
  const up = -faceTangent(y);
  const scale = 1 / Math.sqrt(right * right + up * up + 1);
  return faceToWorld(face, right * scale, up * scale, scale, target);
}

/** Where a vector of any length meets the cube. */
export function locate(vector: Xyz, target: FacePoint = { face: 0, x: 0, y: 0 }): FacePoint {
  target.face = faceOf(vector);
  worldToFace(target.face, vector, local);
  target.x = 0.5 + Math.atan2(local.x, local.z) / QUARTER_TURN;
  target.y = 0.5 - Math.atan2(local.y, local.z) / QUARTER_TURN;
  return target;
}

/** Unit vectors to the north-west, north-east, south-west and south-east corners. */
export function pageCorners(index: number): [Vector3, Vector3, Vector3, Vector3] {
  const side = 2 ** pageLevel(index);
  const corner = (right: number, down: number) =>
    faceDirection(pageFace(index), (pageColumn(index) + right) / side, (pageRow(index) + down) / side, new Vector3());
  return [corner(0, 0), corner(1, 0), corner(0, 1), corner(1, 1)];
}

/** +Y is north, +Z is latitude 0 longitude 0, and +X is longitude 90 east. Angles are degrees. */
export function fromLatLon(lat: number, lon: number, radius = 1): Vector3 {
  const ring = radius * Math.cos(lat * RADIANS);
  return new Vector3(ring * Math.sin(lon * RADIANS), radius * Math.sin(lat * RADIANS), ring * Math.cos(lon * RADIANS));
}

/** Degrees, with longitude in -180..180, and the vector's length. */
export function toLatLon(vector: VectorLike): { lat: number; lon: number; radius: number } {
  const { x, y, z } = toVector(vector);
  return {
    lat: Math.atan2(y, Math.hypot(x, z)) / RADIANS,
    lon: Math.atan2(x, z) / RADIANS,
    radius: Math.hypot(x, y, z),
  };
}

/** A `Vector3`, or three numbers in an array. */
export type VectorLike = Readonly<Xyz> | ArrayLike<number>;

export function toVector(vector: VectorLike, target = new Vector3()): Vector3 {
  return 'x' in vector ? target.copy(vector) : target.fromArray(vector);
}
