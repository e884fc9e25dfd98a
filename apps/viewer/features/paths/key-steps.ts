import { ScmStep, type ScmStepOptions, thinPath } from 'scm-globe';
import { button, element, labelled, setPressed } from '../../dom.ts';
import type { Viewer } from '../../viewer.ts';
import type { Draft } from './draft.ts';

/** More than this are a recording, and too many to edit one by one. */
export const MOST_KEYS = 200;
const ICONS = {
  retake: 'M4 8h4l2-3h4l2 3h4v11H4zM12 10a3 3 0 1 0 0 6a3 3 0 1 0 0-6',
  earlier: 'M14 6l-6 6 6 6',
  later: 'M10 6l6 6-6 6',
  remove: 'M5 7h14M10 4h4M7 7l1 13h8l1-13',
};
const FIELDS = [
  { key: 'speed', label: 'Speed', min: 0, max: 100 },
  { key: 'tension', label: 'Tension', min: -1, max: 1 },
  { key: 'bias', label: 'Bias', min: -1, max: 1 },
] as const;

/** The row of key steps, and the row that edits the chosen one. */
export function keySteps(viewer: Viewer, draft: Draft): HTMLElement[] {
  const splice = (at: number, count: number, steps: ScmStep[], selected = at) =>
    draft.edit([...draft.steps.slice(0, at), ...steps, ...draft.steps.slice(at + count)], selected);
  const change = (values: ScmStepOptions) =>
    splice(draft.selected, 1, [new ScmStep({ ...draft.steps[draft.selected], ...values })]);

  function add(): void {
    splice(draft.selected < 0 ? draft.steps.length : draft.selected + 1, 0, [viewer.controls.getStep()]);
  }

  function retake(): void {
    const { name, time, speed, tension, bias } = draft.steps[draft.selected];
    change({ ...viewer.controls.getStep(), name, time, speed, tension, bias });
  }

  /** Times stay in order, with their places in the row. */
  function move(by: number): void {
    const at = Math.min(draft.selected, draft.selected + by);
    const pair = draft.steps.slice(at, at + 2);
    splice(
      at,
      2,
      pair.map(({ time }, i) => new ScmStep({ ...pair[1 - i], time })),
      draft.selected + by,
    );
  }

  async function thin(): Promise<void> {
    const { steps } = draft;
    const thinned = await thinPath(viewer.system, steps);
    if (draft.steps === steps) draft.edit(thinned);
  }

  const chips = element('div', { class: 'chips', role: 'group', 'aria-label': 'Key steps' });
  const thinButton = button('Thin', () => void thin().catch(viewer.report));
  thinButton.title = 'Keep just enough key steps to stay within 1% of the altitude and 0.6°';
  const earlier = button('Move earlier', () => move(-1), ICONS.earlier);
  const later = button('Move later', () => move(1), ICONS.later);
  const inputs = FIELDS.map(({ key, min, max }) => {
    const input = element('input', { type: 'number', step: 'any', required: '', min, max });
    input.addEventListener('change', () => input.reportValidity() && change({ [key]: input.valueAsNumber }));
    return input;
  });
  const editor = element(
    'div',
    { class: 'row' },
    button('Move to this view', retake, ICONS.retake),
    earlier,
    later,
    button(
      'Delete step',
      () => splice(draft.selected, 1, [], Math.min(draft.selected, draft.steps.length - 2)),
      ICONS.remove,
    ),
    ...FIELDS.map(({ label }, i) => labelled(label, inputs[i])),
  );

  let shown: { steps?: readonly ScmStep[]; selected?: number } = {};
  function refresh(): void {
    const { steps, selected } = draft;
    if (steps === shown.steps && selected === shown.selected) return;
    if (steps !== shown.steps) {
      const note =
        steps.length > MOST_KEYS ? `${steps.length} steps. Thin them to edit.` : 'Record a flight, or add steps.';
      const keys =
        steps.length > MOST_KEYS ? [] : steps.map(({ name }, i) => button(name || `${i + 1}`, () => draft.select(i)));
      chips.replaceChildren(...(keys.length ? keys : [note]));
    }
    shown = { steps, selected };
    for (const [i, chip] of [...chips.children].entries()) setPressed(chip, i === selected);
    chips.children[selected]?.scrollIntoView({ block: 'nearest' });
    thinButton.disabled = steps.length < 3;
    editor.hidden = !steps[selected];
    earlier.disabled = selected < 1;
    later.disabled = selected >= steps.length - 1;
    for (const [i, { key }] of FIELDS.entries()) inputs[i].value = `${steps[selected]?.[key] ?? ''}`;
  }

  draft.addEventListener('change', refresh);
  refresh();
  return [element('div', { class: 'row keys' }, button('Add step', add), chips, thinButton), editor];
}
