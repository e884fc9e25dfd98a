import type { Vector3 } from 'three';
import type { StepDocument } from '../scene-file/scene-document.ts';

export type SunBody = 'earth' | 'moon' | 'mars';

/**
 * The unit vector towards the Sun in a body's own frame, at a `Date` or an ISO 8601 time. A time without a zone is UTC.
 * The ephemeris loads on first use.
 */
export async function sunDirection(body: SunBody, time: Date | string): Promise<Vector3> {
  return (await import('./ephemeris.ts')).findSun(body, time);
}

/** A step of a scene file, with its `sun` turned into a `light`. */
export async function withSunlight(step: StepDocument): Promise<StepDocument> {
  const { sun, light } = step;
  return sun && !light ? { ...step, light: (await sunDirection(sun.body, sun.time)).toArray() } : step;
}
