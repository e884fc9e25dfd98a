export interface Xyz {
  x: number;
  y: number;
  z: number;
}

/** A place on a cube face: x rightwards and y downwards, in 0..1. */
export interface FacePoint {
  face: number;
  x: number;
  y: number;
}

/** Per face, the world vectors of its local right, up and outward axes. */
export const FACE_AXES: readonly (readonly number[])[] = [
  [0, 0, -1, 0, 1, 0, 1, 0, 0],
  [0, 0, 1, 0, 1, 0, -1, 0, 0],
  [1, 0, 0, 0, 0, -1, 0, 1, 0],
  [1, 0, 0, 0, 0, 1, 0, -1, 0],
  [1, 0, 0, 0, 1, 0, 0, 0, 1],
  [-1, 0, 0, 0, 1, 0, 0, 0, -1],
];

export function faceToWorld<T extends Xyz>(face: number, right: number, up: number, out: number, target: T): T {
  const axes = FACE_AXES[face];
  target.x = axes[0] * right + axes[3] * up + axes[6] * out;
  target.y = axes[1] * right + axes[4] * up + axes[7] * out;
  target.z = axes[2] * right + axes[5] * up + axes[8] * out;
  return target;
}

export function worldToFace<T extends Xyz>(face: number, { x, y, z }: Xyz, target: T): T {
  const axes = FACE_AXES[face];
  target.x = axes[0] * x + axes[1] * y + axes[2] * z;
  target.y = axes[3] * x + axes[4] * y + axes[5] * z;
  target.z = axes[6] * x + axes[7] * y + axes[8] * z;
  return target;
}

/** The face that a vector points through. */
export function faceOf({ x, y, z }: Xyz): number {
  const ax = Math.abs(x);
  const ay = Math.abs(y);
  const az = Math.abs(z);
  if (az >= ax && az >= ay) return z >= 0 ? 4 : 5;
  if (ax >= ay) return x > 0 ? 0 : 1;
  return y > 0 ? 2 : 3;
}
