import { type FilmOptions, renderFilm, renderFrames, renderStill } from 'scm-globe';
import { button, element, labelled, select } from '../../dom.ts';
import { download } from '../../download.ts';
import type { Viewer } from '../../viewer.ts';
import type { Draft } from './draft.ts';

const FORMATS = { mp4: 'MP4 film', webm: 'WebM film', zip: 'PNG frames, zipped', png: 'PNG of this view' };
const PROJECTIONS = { perspective: 'Flat', equirectangular: '360°, equirectangular', fisheye: 'Dome master, fisheye' };
const USUAL_SIZES = { perspective: [1920, 1080], equirectangular: [4096, 2048], fisheye: [2048, 2048] };

/** Returns the button that opens the dialog for films and stills. */
export function filmDialog(viewer: Viewer, draft: Draft): HTMLElement {
  const { system, controls } = viewer;
  const number = (value: number, step = '1') => element('input', { type: 'number', required: '', min: 1, step, value });
  const [format, projection] = [select('Format', FORMATS), select('Projection', PROJECTIONS)];
  const [width, height, fps] = [number(1920), number(1080), number(30, 'any')];
  const fields = element(
    'fieldset',
    {},
    labelled('Format', format),
    labelled('Projection', projection),
    labelled('Width', width),
    labelled('Height', height),
    labelled('Frames a second', fps),
  );
  const progress = element('progress', { value: 0, 'aria-label': 'Rendering' });
  const fault = element('p', { class: 'fault', role: 'status' });
  const start = element('button', { type: 'submit', class: 'primary' }, 'Render');
  const actions = element(
    'div',
    { class: 'row' },
    progress,
    button('Cancel', () => dialog.close()),
    start,
  );
  const form = element('form', {}, element('h2', {}, 'Film or still'), fields, fault, actions);
  const dialog = element('dialog', { class: 'panel', 'aria-label': 'Film or still' }, form);
  let cancel = new AbortController();

  async function render(): Promise<Blob> {
    const options: FilmOptions = {
      width: width.valueAsNumber,
      height: height.valueAsNumber,
      fps: fps.valueAsNumber,
      projection: projection.value as FilmOptions['projection'],
      signal: cancel.signal,
      onProgress: (value) => Object.assign(progress, { value }),
    };
    if (format.value === 'png') return renderStill(system, controls.getStep(), options);
    if (format.value === 'zip')
      return (await import('./zip-frames.ts')).zipFrames(renderFrames(system, draft.steps, options));
    return renderFilm(system, draft.steps, { ...options, format: format.value as FilmOptions['format'] });
  }

  projection.addEventListener('change', () => {
    [width.valueAsNumber, height.valueAsNumber] = USUAL_SIZES[projection.value as keyof typeof USUAL_SIZES];
  });
  dialog.addEventListener('close', () => cancel.abort());
  form.addEventListener('submit', async (event) => {
    event.preventDefault();
    cancel = new AbortController();
    fault.textContent = '';
    start.disabled = fields.disabled = true;
    // Whatever is flying would go on asking for its own pages.
    controls.setStep(controls.getStep());
    try {
      download(`${format.value === 'png' ? 'still' : 'film'}.${format.value}`, await viewer.suspend(render));
      dialog.close();
    } catch (error) {
      if (!cancel.signal.aborted) fault.textContent = (error as Error).message;
    }
    start.disabled = fields.disabled = false;
    progress.value = 0;
  });

  viewer.root.append(dialog);
  return button('Film…', () => {
    for (const option of format.options) option.disabled = !draft.steps.length && option.value !== 'png';
    if (!draft.steps.length) format.value = 'png';
    dialog.showModal();
  });
}
