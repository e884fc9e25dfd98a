import { Vector3 } from 'three';
import type { Xyz } from '../../cube/index.ts';

const next = new Vector3();

/** Stretches the sphere away from an axis. The vertex shader has the same map. */
export class Zoom {
  /** A factor above 1 is held as its inverse about the opposite axis, which is the same map. */
  readonly axis = new Vector3(0, 0, 1);
  factor = 1;

  /** Returns whether the map changed. */
  set(x: number, y: number, z: number, k: number): boolean {
    const length = next.set(x, y, z).length();
    const factor = length > 0 && length < Infinity ? Math.min(k, 1 / k) : 1;
    next.divideScalar(k > 1 ? -length : length);
    if (factor === this.factor && (factor === 1 || next.equals(this.axis))) return false;
    this.factor = factor;
    if (factor < 1) this.axis.copy(next);
    return true;
  }

  angleTo(direction: Xyz): number {
    return Math.atan2(next.crossVectors(this.axis, direction).length(), this.axis.dot(direction));
  }

  /** Where a unit vector at `angle` from the axis goes. */
  apply(direction: Xyz, angle: number, target: Vector3): Vector3 {
    const moved = this.move(angle);
    target.copy(direction).addScaledVector(this.axis, -Math.cos(angle)).setLength(Math.sin(moved));
    return target.addScaledVector(this.axis, Math.cos(moved));
  }

  /** The greatest stretch of anything at `angle` or further from the axis. */
  magnification(angle: number): number {
    const { factor } = this;
    if (angle < (Math.PI * factor) / (1 + factor)) return 1 / factor;
    return Math.max(factor, Math.sin(this.move(angle)) / Math.max(1e-9, Math.sin(angle)));
  }

  private move(angle: number): number {
    return Math.min(angle / this.factor, Math.PI - (Math.PI - angle) * this.factor);
  }
}
