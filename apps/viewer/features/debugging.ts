import { toggle } from '../dom.ts';
import type { Feature } from '../viewer.ts';

const MESH = 'M4 4h16v16H4zM4 12h16M12 4v16M4 20L20 4';
const SLOTS = 'M4 4h6v6H4zM14 4h6v6h-6zM4 14h6v6H4zM14 14h6v6h-6z';

/** Switches for the wireframe and for the picture of the caches. */
export const debugging: Feature = (viewer) => {
  const { system } = viewer;
  let showsCaches = false;
  const showMesh = (on: boolean) => {
    system.getRender().wireframe = on;
  };
  const showCaches = (on: boolean) => {
    showsCaches = on;
    viewer.requestFrame();
  };
  viewer.areas.tools.append(toggle('Wireframe', showMesh, MESH), toggle('Page caches', showCaches, SLOTS));
  viewer.addEventListener('drawn', () => showsCaches && system.renderCache());
};
