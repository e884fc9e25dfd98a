import type { ScmScene } from 'scm-globe';
import { element } from '../dom.ts';
import { filesOf } from '../scene-list.ts';
import type { Feature } from '../viewer.ts';

/** The first line of what each file on show says of itself. The rest is its tooltip. */
export const credits: Feature = (viewer) => {
  const { system } = viewer;
  const line = element('footer', { class: 'credits' });
  viewer.areas.bottom.append(line);
  let shown: (ScmScene | undefined)[] = [];

  viewer.addEventListener('drawn', () => {
    const scenes = [system.getFore(), system.getBack()];
    if (scenes.every((scene, i) => scene === shown[i])) return;
    shown = scenes;
    const texts = scenes.flatMap((scene) => filesOf(system, scene)).map(({ info }) => info?.description?.trim() ?? '');
    const distinct = [...new Set(texts)].filter(Boolean);
    line.textContent = distinct.map((text) => text.split('\n')[0]).join(' · ');
    line.title = distinct.join('\n\n');
  });
};
