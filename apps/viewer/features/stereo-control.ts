import { button, setPressed } from '../dom.ts';
import type { Feature } from '../viewer.ts';

const GLASSES = 'M3 9h18v7h-7l-2-3-2 3H3z';
const MODES = [
  { mode: undefined, label: 'Stereo: off' },
  { mode: 'anaglyph', label: 'Stereo: red and cyan' },
  { mode: 'side-by-side', label: 'Stereo: side by side' },
] as const;

/** A button that steps through the ways of showing two eyes. */
export const stereoControl: Feature = (viewer) => {
  let current = 0;
  const next = () => {
    current = (current + 1) % MODES.length;
    const { mode, label } = MODES[current];
    viewer.stereo = mode && { mode };
    node.title = node.ariaLabel = label;
    setPressed(node, !!mode);
    viewer.requestFrame();
  };
  const node = button(MODES[0].label, next, GLASSES);
  viewer.areas.tools.append(node);
};
