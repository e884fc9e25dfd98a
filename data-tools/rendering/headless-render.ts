import { mkdirSync, readdirSync, rmdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { ScmError } from '../../packages/cube/index.ts';
import { OutputFile } from '../../packages/format/output-file.node.ts';
import { refuseToOverwrite, withScratch } from '../files/scratch-folder.ts';
import type { Collection } from '../viewing/collection.ts';
import { serveViewer } from '../viewing/viewer-server.ts';
import { launchChromium } from './chromium.ts';

/** Handed on to apps/viewer/render.ts, with the command's other flags. */
export interface RenderJob {
  kind: 'png' | 'frames' | 'mp4' | 'webm';
  sceneName: string;
  path?: { name: string; base64?: string };
}

/** What that page calls. */
interface RenderHost {
  write(file: number, position: number, base64: string): Promise<void>;
  progress(fraction: number): void;
  warn(message: string): void;
}

type Reporter = Omit<RenderHost, 'write'>;

async function runInBrowser(collection: Collection, job: RenderJob, host: RenderHost): Promise<void> {
  const browser = await launchChromium();
  const server = await serveViewer(collection, 0);
  /** Messages name files as the user does, and not by their addresses. */
  const toLocal = (text: string) =>
    text.replace(
      new RegExp(`${server.url}([^\\s:]+)`, 'g'),
      (_, address) => collection.files.get(decodeURIComponent(address)) ?? job.sceneName,
    );
  let writeFault: unknown;
  try {
    const page = await browser.newPage();
    await page.exposeFunction('progress', host.progress);
    await page.exposeFunction('warn', (message: string) => host.warn(toLocal(message)));
    await page.exposeFunction('write', (...piece: Parameters<RenderHost['write']>) =>
      host.write(...piece).catch((error) => {
        writeFault = error;
        throw error;
      }),
    );
    await page.goto(`${server.url}render.html`, { timeout: 0 });
    const fault = await page
      .evaluate(
        (job) => (window as unknown as { render(job: RenderJob): Promise<ScmError | undefined> }).render(job),
        job,
      )
      .catch((cause) => {
        const reason = 'it stopped in the middle of rendering, perhaps out of memory. Try a smaller --size.';
        throw new ScmError('unreadable', 'Chromium', reason, { cause });
      });
    if (fault) throw writeFault ?? new ScmError(fault.code, toLocal(fault.file), fault.reason);
  } finally {
    await Promise.all([browser.close(), server.close()]);
  }
}

/** Frames go only where there is nothing to mix them up with. Returns whether the folder exists. */
function checkFolder(output: string): boolean {
  const stats = statSync(output, { throwIfNoEntry: false });
  if (!stats || (stats.isDirectory() && !readdirSync(output).length)) return !!stats;
  throw new ScmError('unwritable', output, 'it exists and is not an empty folder. Choose another name with -o.');
}

/** Renders in a headless browser. The output appears only once it is whole. Returns the number of files. */
export async function renderHeadless(
  collection: Collection,
  job: RenderJob,
  output: string,
  reporter: Reporter,
): Promise<number> {
  const isFolder = job.kind === 'frames';
  if (isFolder) checkFolder(output);
  else refuseToOverwrite(output, collection.files.values());
  return withScratch(output, async (scratch) => {
    const folder = scratch.newPath();
    mkdirSync(folder);
    let file: OutputFile | undefined;
    let count = 0;
    const write: RenderHost['write'] = async (index, position, base64) => {
      if (!file || index === count) {
        file?.close();
        file = new OutputFile(join(folder, `frame-${`${count++}`.padStart(6, '0')}.png`), output);
      }
      file.write(Buffer.from(base64, 'base64'), position);
    };
    try {
      await runInBrowser(collection, job, { ...reporter, write });
      if (!isFolder) scratch.commit(file as OutputFile);
    } finally {
      file?.close();
    }
    // Windows will not rename onto a folder, even an empty one.
    if (isFolder && process.platform === 'win32' && checkFolder(output)) rmdirSync(output);
    if (isFolder) scratch.move(folder, output);
    return count;
  });
}
