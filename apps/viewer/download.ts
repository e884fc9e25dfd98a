import { element } from './dom.ts';

/** Long enough for the browser to have started on the file. */
const KEEP_MILLISECONDS = 60_000;

export function download(name: string, content: Blob | string): void {
  const href = URL.createObjectURL(content instanceof Blob ? content : new Blob([content]));
  element('a', { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEEP_MILLISECONDS);
}
