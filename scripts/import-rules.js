import { posix } from 'node:path';

const [cube, format, raster, core, camera, render] = ['cube', 'format', 'raster', 'core', 'camera', 'render'].map(
  (name) => `packages/${name}`,
);
const engine = [render, camera, 'workers', core, raster, format, cube];

/** What each folder may import, as in docs/architecture.md. */
const layers = {
  'apps/viewer': {},
  'data-tools': { values: ['entry', ...engine] },
  entry: { values: engine },
  [render]: { values: [core, cube] },
  [camera]: { values: [core, cube] },
  workers: { values: [raster, format, cube] },
  [core]: { values: [cube], types: [format] },
  [raster]: { values: [format, cube] },
  [format]: { values: [cube] },
  [cube]: {},
};

export const sourceFolders = Object.keys(layers);

const layerOf = (path) => sourceFolders.find((folder) => path.startsWith(`${folder}/`));
const isNodeOnly = (path) => path.startsWith('data-tools/') || /[./]node\.ts$/.test(path);
const IMPORT = /(?:^(?:import|export)( type)?\s[^;'"]*?from\s*|^import\s*|\bimport\(\s*)['"]([^'"]+)['"]/gm;

/** Lists the imports in one source file that point the wrong way. */
export function findViolations(path, text) {
  const own = layerOf(path);
  const { values = [], types = [] } = layers[own];
  const violations = [];
  for (const [, typeOnly, specifier] of text.matchAll(IMPORT)) {
    const local = specifier.startsWith('.');
    const target = local ? posix.join(posix.dirname(path), specifier) : specifier;
    const layer = layerOf(target);
    if (target === 'scene.schema.json') continue;
    if (local && layer !== own && !values.includes(layer) && !(typeOnly && types.includes(layer))) {
      violations.push(`${path}: ${own} may not import ${target}`);
    } else if (specifier === 'scm-globe' && own !== 'apps/viewer') {
      violations.push(`${path}: only the viewer imports the package by name`);
    } else if (!typeOnly && !isNodeOnly(path) && (local ? isNodeOnly(target) : specifier.startsWith('node:'))) {
      violations.push(`${path}: ${target} needs Node, so only data-tools and *.node.ts files may import it`);
    }
  }
  return violations;
}
