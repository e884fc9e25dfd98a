import type { Matrix4 } from 'three';
import type { Engine } from '../engine.ts';
import { Wants } from './wants.ts';

export interface HeldView {
  projection: Matrix4;
  modelView: Matrix4;
  channel: number;
  /** By default, the size that the system is drawing at. */
  size?: { x: number; y: number };
}

/** Waits for views to reach their final picture. Their pages outrank those of any view that is drawn meanwhile. */
export class Settling {
  readonly wants = new Wants(1e6);
  readonly views = new Set<HeldView>();

  constructor(private readonly engine: Engine) {}

  /** Each arrival can change what a view wants, so it is planned again until nothing is missing. */
  async settle(view: HeldView): Promise<void> {
    const { engine, wants, views } = this;
    const { caches } = engine.cacheSet;
    const evictions = (slack: number) => caches.reduce((sum, cache) => sum + cache.evictions - slack * cache.quota, 0);
    const evictionsBefore = evictions(0);
    views.add(view);
    try {
      while (!engine.disposed) {
        engine.showArrivals();
        let waiting = false;
        wants.clear();
        for (const { projection, modelView, channel, size } of views) {
          engine.planner.plan(projection, modelView, channel, size ?? engine.getSize(), wants);
          waiting ||= engine.planner.waiting;
        }
        waiting ||= engine.tracked.size > 0;
        engine.request();
        // Far over budget, a view may have no fixed point: what it wants depends on what is resident.
        if (!waiting && (engine.streamer.isServed(wants) || evictions(4) > evictionsBefore)) return;
        await engine.events.nextChange();
      }
    } finally {
      views.delete(view);
      if (!views.size) wants.release();
    }
  }
}
