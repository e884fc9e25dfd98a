import { element, toggle } from './dom.ts';
import type { Viewer } from './viewer.ts';

/** A tool button that opens a panel of settings beside the tools. Opening one closes any other. */
export function settingsPanel(viewer: Viewer, title: string, outline: string, ...rows: Node[]): HTMLElement {
  const panel = element(
    'section',
    { class: 'panel settings', 'aria-label': title, hidden: '' },
    element('h2', {}, title),
    ...rows,
  );
  const show = (on: boolean) => {
    for (const other of viewer.areas.tools.querySelectorAll<HTMLElement>('.opener[aria-pressed="true"]')) {
      if (on && other !== opener) other.click();
    }
    panel.hidden = !on;
    viewer.requestFrame();
  };
  const opener = toggle(title, show, outline);
  opener.classList.add('opener');
  panel.addEventListener('keydown', ({ key }) => {
    if (key !== 'Escape') return;
    opener.click();
    opener.focus();
  });
  // Right after its button, so that the Tab key leads into it.
  viewer.areas.tools.append(opener, panel);
  return panel;
}

export const settingsRow = (label: string, ...controls: Node[]): HTMLElement =>
  element('label', {}, element('span', {}, label), ...controls);

/** A range with its name, and its value as text. */
export class Slider {
  readonly row: HTMLElement;
  private readonly input: HTMLInputElement;
  private readonly text = element('span', { class: 'value', 'aria-hidden': 'true' });

  constructor(
    label: string,
    [min, max, step]: number[],
    private readonly describe: (value: number) => string,
    changed: () => void,
  ) {
    this.input = element('input', { type: 'range', min, max, step, value: 0, 'aria-label': label });
    this.row = settingsRow(label, this.input, this.text);
    this.value = 0;
    this.input.addEventListener('input', () => {
      this.value = this.input.valueAsNumber;
      changed();
    });
  }

  get value(): number {
    return this.input.valueAsNumber;
  }

  set value(value: number) {
    this.input.valueAsNumber = value;
    this.text.textContent = this.describe(this.value);
    this.input.setAttribute('aria-valuetext', this.text.textContent);
  }
}
