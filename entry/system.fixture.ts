import { PerspectiveCamera } from 'three';
import { onTestFinished } from 'vitest';
import { paintPage } from '../packages/format/scm-file.fixture.ts';
import { fromLatLon, ScmSystem } from './node.ts';

/** A system that is disposed with the test, and the messages of its `error` events. */
export function createSystem(options = {}) {
  const system = new ScmSystem(options);
  const errors = [];
  system.addEventListener('error', ({ message }) => errors.push(message));
  onTestFinished(() => system.dispose());
  return { system, errors };
}

/** A full tree of pages that logs its reads. While `held` is set, they wait for it. */
export function loggingSource(info, valueAt) {
  const source = {
    reads: [],
    closed: 0,
    held: undefined,
    open: async () => info,
    getEntry: () => ({ status: 'stored' }),
    async readPage(index, signal) {
      source.reads.push({ index, signal });
      await source.held;
      return paintPage(index, info, valueAt);
    },
    close: () => void source.closed++,
  };
  return source;
}

/** The two matrices of a camera that looks straight down on the unit sphere. */
export function viewOf(lat, lon, altitude) {
  const camera = new PerspectiveCamera(45, 16 / 9, altitude / 10, altitude + 2);
  camera.position.copy(fromLatLon(lat, lon, 1 + altitude));
  camera.lookAt(0, 0, 0);
  camera.updateMatrixWorld();
  return [camera.projectionMatrix, camera.matrixWorldInverse];
}

export const slotsOf = (cache) => Array.from({ length: cache.capacity }, (_, slot) => cache.getSlot(slot));
