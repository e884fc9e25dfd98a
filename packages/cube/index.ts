export * from './faces.ts';
export * from './page-index.ts';
export * from './page-neighbours.ts';
export * from './page-samples.ts';
export * from './scm-error.ts';
export * from './sphere-mapping.ts';
export * from './text-decoding.ts';
