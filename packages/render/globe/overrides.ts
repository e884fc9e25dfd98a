import type { ScmScene } from '../../core/scenes/scene.ts';

/** Labels and lines belong on a screen, not in a texture. */
export const UNANNOTATED: Partial<ScmScene> = { labels: '', graticule: 0 };

/** Runs `draw` with some properties of each target changed, and then puts them back. */
export function withOverrides(overrides: [target: object | undefined, values: object][], draw: () => void): void {
  const originals = overrides.map(([target, values]) =>
    Object.keys(values).map((key) => [key, target && Reflect.get(target, key)]),
  );
  for (const [target = {}, values] of overrides) Object.assign(target, values);
  try {
    draw();
  } finally {
    for (const [i, [target = {}]] of overrides.entries()) Object.assign(target, Object.fromEntries(originals[i]));
  }
}
