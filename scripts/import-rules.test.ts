import { expect, test } from 'vitest';
import { findViolations } from './import-rules.js';

test.each([
  ['packages/core/a.ts', "import { x } from '../cube/index.ts';", 0],
  ['packages/core/a.ts', "import type { X } from '../format/page-source.ts';", 0],
  ['packages/core/a.ts', "import {\n  x,\n} from '../format/page-source.ts';", 1],
  ['packages/cube/a.ts', "const late = await import('../core/scene.ts');", 1],
  ['packages/render/a.ts', "export * from '../camera/globe-controls.ts';", 1],
  ['apps/viewer/a.ts', "import { ScmSystem } from 'scm-globe';", 0],
  ['apps/viewer/a.ts', "import { x } from '../../packages/core/scene.ts';", 1],
  ['packages/format/a.ts', "import { open } from 'node:fs/promises';", 1],
  ['packages/format/a.node.ts', "import { open } from 'node:fs/promises';", 0],
  ['workers/a.ts', "import { x } from '../packages/format/a.node.ts';", 1],
])('%s with %s has %i violations', (path, text, count) => {
  expect(findViolations(path, text)).toHaveLength(count);
});
