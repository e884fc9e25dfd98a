import { element } from '../dom.ts';
import type { Feature } from '../viewer.ts';

/** A thin line along the top while the scene file or pages are on their way. */
export const loadingBar: Feature = (viewer) => {
  const bar = element('progress', { class: 'loading busy', 'aria-label': 'Loading' });
  viewer.root.append(bar);
  // The first frame follows the scene file, whether that could be loaded or not.
  viewer.addEventListener('drawn', () => bar.classList.toggle('busy', viewer.system.stats.pending > 0));
  viewer.system.addEventListener('progress', ({ loaded, total }) => {
    bar.value = total ? loaded / total : 1;
    bar.classList.toggle('busy', loaded < total);
  });
};
