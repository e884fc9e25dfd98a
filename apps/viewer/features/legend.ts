import type { Legend, ScmScene } from 'scm-globe';
import { element } from '../dom.ts';
import type { Feature } from '../viewer.ts';

const format = new Intl.NumberFormat(undefined, { maximumSignificantDigits: 4 }).format;

function legendsOf(scene: ScmScene | undefined): Legend[] {
  const images = Array.from({ length: scene?.getImageCount() ?? 0 }, (_, i) => scene?.getImage(i));
  return images.flatMap((image) => (image?.opacity && !image.night && image.getLegend()) || []);
}

function draw({ colors, min, max, units }: Legend): HTMLElement {
  const ramp = element('div', { class: 'ramp' });
  ramp.style.background = `linear-gradient(to right, ${colors})`;
  const ticks = [format(min), format((min + max) / 2), `${format(max)} ${units}`.trim()];
  const scale = element('div', { class: 'ticks' }, ...ticks.map((text) => element('span', {}, text)));
  return element('div', { class: 'panel legend', role: 'group', 'aria-label': 'Legend' }, ramp, scale);
}

/** Says what the colours of the foreground's colour-mapped layers mean. */
export const legend: Feature = (viewer) => {
  let shown: HTMLElement[] = [];
  let shownKey = '[]';
  viewer.addEventListener('drawn', () => {
    const legends = legendsOf(viewer.system.getFore());
    const key = JSON.stringify(legends);
    if (key === shownKey) return;
    shownKey = key;
    for (const node of shown) node.remove();
    shown = legends.map(draw);
    viewer.areas.bottom.prepend(...shown);
  });
};
