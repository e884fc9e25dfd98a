import type { ScmStep } from '../../core/steps/step.ts';
import { angleBetween, turnOf } from '../rotations.ts';
import { shareOf } from './scene-mix.ts';

/** The greatest difference between two steps: in altitudes, in radians, or as a share of the zoom or the picture. */
export function stepError(a: ScmStep, b: ScmStep, altitude: number): number {
  const apart = a.position.clone().multiplyScalar(a.distance).addScaledVector(b.position, -b.distance).length();
  return Math.max(
    a.foreground || a.fade?.foreground || !a.background ? apart / altitude : 0,
    turnOf(a.orientation.clone().invert().multiply(b.orientation)).length(),
    angleBetween(a.light, b.light),
    Math.abs(Math.log(a.zoom / b.zoom)),
    ...[a, a.fade ?? a].map((scenes) => Math.abs(shareOf(a, scenes) - shareOf(b, scenes))),
  );
}
