import { existsSync } from 'node:fs';
import { basename, extname } from 'node:path';
import { ScmSystem } from '../../entry/node.ts';
import type { SceneDocument, SceneFile, StepDocument } from '../../packages/core/scene-file/scene-document.ts';
import { parseSceneFile } from '../../packages/core/scene-file/scene-parsing.ts';
import { ScmError } from '../../packages/cube/index.ts';
import { isUrl } from '../../packages/format/http-source.ts';
import type { ScmMetadata } from '../../packages/format/page-source.ts';
import { nodePlatform, openByName } from '../../workers/platform.node.ts';
import { Collection } from './collection.ts';

interface ScmInput {
  scm: string;
  name: string;
  metadata?: ScmMetadata;
}

/** Scene files are text. Anything else is left to the SCM reader, which can say what is wrong with it. */
async function isSceneFile(path: string): Promise<boolean> {
  if (/\.(json|xml)$/i.test(path)) return true;
  const source = openByName(path);
  try {
    const start = String.fromCharCode(...(await source.read(0, 256)));
    return /^[\s\0\xef\xbb\xbf\xfe\xff]*[<{]/.test(start);
  } finally {
    await source.close?.();
  }
}

async function describe(paths: string[]): Promise<ScmInput[]> {
  const system = new ScmSystem();
  const errors: ScmError[] = [];
  system.addEventListener('error', ({ error }) => errors.push(error));
  try {
    const files = paths.map((path) => system.getFile(system.acquireScm(path)));
    await system.ready();
    if (errors.length) throw errors[0];
    return paths.map((scm, i) => ({ scm, name: basename(scm, extname(scm)), metadata: files[i]?.info?.metadata }));
  } finally {
    system.dispose();
  }
}

/** A view from above of a file that covers only part of its body. */
function placeOf({ name, metadata }: ScmInput, foreground: string, radius: number): StepDocument[] {
  const [west, south, east, north] = metadata?.extent ?? [-180, -90, 180, 90];
  const lat = (south + north) / 2;
  const degrees = Math.max(north - south, (east - west) * Math.cos((lat * Math.PI) / 180));
  if (degrees > 120) return [];
  const altitude = (1.4 * radius * degrees * Math.PI) / 180 + (metadata?.kind === 'height' ? radius * 2e-3 : 0);
  return [{ name, foreground, lat, lon: (west + east) / 2, altitude }];
}

/** Maps are stacked on one globe, or on one for each file of heights. Each panorama is a scene of its own. */
function arrange(inputs: ScmInput[]): SceneFile {
  const ofKind = (kind: string) => inputs.filter(({ metadata }) => metadata?.kind === kind);
  const [heights, panoramas] = [ofKind('height'), ofKind('panorama')];
  const maps = inputs.filter((input) => !heights.includes(input) && !panoramas.includes(input));
  const scenes: SceneDocument[] = [];
  const steps: StepDocument[] = [];
  const addScene = (wanted: string, scene: SceneDocument) => {
    let name = wanted;
    for (let count = 2; scenes.some((each) => each.name === name); count++) name = `${wanted} ${count}`;
    scenes.push({ ...scene, name });
    return name;
  };
  for (const height of heights.length || !maps.length ? heights : [undefined]) {
    const parts = height ? [height, ...maps] : maps;
    const radius = parts.find(({ metadata }) => metadata?.radius)?.metadata?.radius;
    const layers = (maps.length ? maps : parts).map(({ scm }) => ({ scm }));
    const name = addScene(
      parts[0].name,
      height ? { height: { scm: height.scm }, layers, shading: 'lambert' } : { layers, radius },
    );
    steps.push(...parts.flatMap((part) => placeOf(part, name, radius ?? 1)));
  }
  for (const { name, scm } of panoramas) addScene(name, { layers: [{ scm }] });
  return { scenes, steps };
}

/** Gathers SCM files and scene files, named by paths or URLs. */
export async function collectFiles(names: string[], warn: (error: ScmError) => void): Promise<Collection> {
  const collection = new Collection();
  const loose: string[] = [];
  for (const path of names.map((name) => nodePlatform.resolve(name))) {
    if (await isSceneFile(path)) {
      const { bytes, base } = await nodePlatform.read(path);
      collection.addDocument(await parseSceneFile(bytes, path), (name) => nodePlatform.resolve(name, base));
    } else loose.push(path);
  }
  for (const path of collection.files.values()) {
    if (isUrl(path) || existsSync(path)) continue;
    warn(new ScmError('missing', path, 'no such file. Put it beside the scene file, or its folder in SCMPATH.'));
  }
  if (loose.length) collection.addDocument(arrange(await describe(loose)), (path) => path);
  if (!collection.document.scenes?.length) {
    throw new ScmError('invalid', names[0], 'it has no scenes. Also name the scene file that it belongs with.');
  }
  return collection;
}
