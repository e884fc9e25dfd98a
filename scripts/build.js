// Bundles the library, the commands and the viewer into dist/. With --types, also the declarations.
import { execSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { build } from 'esbuild';

const common = { bundle: true, format: 'esm', target: 'es2022', logLevel: 'warning' };

rmSync('dist', { recursive: true, force: true });

await Promise.all([
  build({
    ...common,
    platform: 'node',
    packages: 'external',
    splitting: true,
    outdir: 'dist/node',
    entryPoints: {
      cube: 'packages/cube/index.ts',
    },
  }),
]);

if (process.argv.includes('--types')) execSync('npx tsc', { stdio: 'inherit' });
