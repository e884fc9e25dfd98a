// three.js finds angles with acos, which loses those below 1e-8: several centimetres on a planet.
import { Quaternion, Vector3 } from 'three';

const cross = new Vector3();

export const angleBetween = (a: Vector3, b: Vector3): number => Math.atan2(cross.crossVectors(a, b).length(), a.dot(b));

/** The shortest turn from one direction to another, as its axis times its angle. */
export const turnBetween = (from: Vector3, to: Vector3): Vector3 =>
  from.clone().cross(to).setLength(angleBetween(from, to));

/** The rotation about a vector, by its length times `factor`. */
export const rotationOf = (turn: Vector3, factor = 1): Quaternion =>
  new Quaternion().setFromAxisAngle(cross.copy(turn).normalize(), turn.length() * factor);

/** The inverse of `rotationOf`, by the shorter way round. */
export function turnOf({ x, y, z, w }: Quaternion): Vector3 {
  const turn = new Vector3(x, y, z);
  return turn.setLength(2 * Math.atan(turn.length() / w));
}
