import type { Engine } from './engine.ts';

export interface ScmStats {
  /** Of the last `renderSphere`. */
  drawCalls: number;
  pages: number;
  triangles: number;
  /** Pages that are queued, loading or waiting for their upload. */
  pending: number;
  /** Pages that hold a cache slot, and what the slots that exist cost. */
  cachedPages: number;
  cacheBytes: number;
  /** Counts of pages since the system was made. */
  requested: number;
  loaded: number;
  cancelled: number;
  evicted: number;
}

export function collectStats({ lastFrame, streamer, cacheSet: { caches } }: Engine): ScmStats {
  const { pending, requested, loaded, cancelled } = streamer;
  const total = (amount: (cache: (typeof caches)[number]) => number) =>
    caches.reduce((sum, cache) => sum + amount(cache), 0);
  return {
    ...lastFrame,
    pending,
    cachedPages: total((cache) => cache.size),
    cacheBytes: total((cache) => cache.capacity * cache.slotBytes),
    requested,
    loaded,
    cancelled,
    evicted: total((cache) => cache.evictions),
  };
}
