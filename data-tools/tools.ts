// scm-globe/tools: the commands, for Node programs.

export { ScmError } from '../packages/cube/index.ts';
export { type BuildResult, build, merge } from './builder/build.ts';
export type { BuildOptions, RunOptions } from './builder/build-options.ts';
export { type ExportOptions, exportRaster } from './export/export.ts';
export { type FileInfo, info } from './inspection/info.ts';
export { sample } from './inspection/sample.ts';
export { type Verification, verify } from './inspection/verify.ts';
