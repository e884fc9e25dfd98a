// A small change to a step, or a velocity, as plain numbers that can be mixed.
import { Vector3 } from 'three';
import type { ScmStep } from '../../core/steps/step.ts';
import { rotationOf, turnBetween, turnOf } from '../rotations.ts';

/** Rotations over the planet (3), of the camera in place (3) and of the light (3); distance; the zoom's logarithm. */
export type Change = number[];

export const NO_CHANGE: Change = Array(11).fill(0);

export const mix = (a: Change, aShare: number, b = NO_CHANGE, bShare = 0): Change =>
  a.map((value, i) => value * aShare + b[i] * bShare);

export const dot = (a: Change, b: Change): number => a.reduce((sum, value, i) => sum + value * b[i], 0);

export function changeBetween(from: ScmStep, to: ScmStep): Change {
  const travel = turnBetween(from.position, to.position);
  const turn = turnOf(from.orientation.clone().invert().multiply(rotationOf(travel, -1)).multiply(to.orientation));
  const light = turnBetween(from.light, to.light);
  return [...travel, ...turn, ...light, to.distance - from.distance, Math.log(to.zoom / from.zoom)];
}

/** The change as it looks from some altitude: a metre is much near the ground, and nothing from orbit. */
export function apparent(change: Change, altitude: number, distance: number): Change {
  return change.map((value, i) =>
    i < 3 ? value * Math.max(1, distance / altitude) : i === 9 ? value / altitude : value,
  );
}

/** Applies an apparent change. However large it is, the altitude stays above zero. */
export function applyApparent(step: ScmStep, change: Change, altitude: number): void {
  const rotation = (at: number, factor = 1) => rotationOf(new Vector3().fromArray(change, at), factor);
  const carry = rotation(0, Math.min(1, altitude / step.distance));
  step.position.applyQuaternion(carry).normalize();
  step.orientation.premultiply(carry).multiply(rotation(3)).normalize();
  step.light.applyQuaternion(rotation(6)).normalize();
  step.distance = Math.max(0, step.distance + altitude * Math.expm1(change[9]));
  step.zoom *= Math.exp(change[10]);
}
