import { httpSource, readWhole, resolveUrl } from '../packages/format/http-source.ts';
import type { Platform } from './page-loader.ts';

export const browserPlatform: Platform = {
  spawn(failed) {
    // Bundlers recognise exactly this form, and copy the worker.
    const worker = new Worker(new URL('./page-worker.js', import.meta.url), { type: 'module' });
    worker.addEventListener('error', (event) => failed(event.message ?? 'its script did not load'));
    return { endpoint: worker, terminate: () => worker.terminate() };
  },
  cores: globalThis.navigator?.hardwareConcurrency ?? 2,
  openByName: httpSource,
  read: readWhole,
  resolve: (name, base) =>
    resolveUrl(name, base?.startsWith('http') ? base : (globalThis.document?.baseURI ?? location.href)),
};
