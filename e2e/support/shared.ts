import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

/** A path in the reference data that may lie beside the checkout. Tests that need it skip without it. */
export const shared = (path = '') => fileURLToPath(new URL(`../../../shared/${path}`, import.meta.url));
export const hasShared = existsSync(shared('reference'));
export const sharedJson = (path) => JSON.parse(readFileSync(shared(path), 'utf8'));
