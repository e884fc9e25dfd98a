import { Euler, MathUtils, Quaternion } from 'three';

const { DEG2RAD } = MathUtils;

/**
 * A camera's orientation at a place, in degrees. Heading turns clockwise from north. Pitch is 0 at the horizon and
 * -90 looking straight down. Roll turns the camera clockwise as seen from behind it.
 */
export function orientationAt(lat: number, lon: number, heading: number, pitch: number, roll = 0): Quaternion {
  const turn = (x: number, y: number, z: number, order: 'YXZ' | 'ZXY') =>
    new Quaternion().setFromEuler(new Euler(x * DEG2RAD, y * DEG2RAD, z * DEG2RAD, order));
  return turn(-lat, lon, 0, 'YXZ')
    .multiply(turn(90 + pitch, 0, -heading, 'ZXY'))
    .multiply(turn(0, 0, -roll, 'ZXY'));
}
