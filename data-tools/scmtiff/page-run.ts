// What the processes that write pages share.
import type { PageFormat } from '../../packages/cube/index.ts';
import type { EncodedPage } from '../../packages/format/file-layout.ts';
import { ScmWriter } from '../../packages/format/scm-writer.node.ts';
import { type Remote, type WorkerPool, withPool } from '../builder/worker-pool.ts';
import type { ScratchFolder } from '../files/scratch-folder.ts';
import { withProgress } from '../progress.ts';
import type { PageEditor } from './page-editor.ts';

export function withEditors<T>(format: PageFormat, work: (pool: WorkerPool<PageEditor>) => Promise<T>): Promise<T> {
  return withPool<PageEditor, T>({}, async (pool) => {
    await pool.create('editor', () => format);
    return work(pool);
  });
}

/** Runs `start` for each page in the workers, with a progress bar, and hands over the results in order. */
export function forEachPage<Service, Result>(
  label: string,
  pool: WorkerPool<Service>,
  indices: number[],
  start: (service: Remote<Service>, index: number) => Promise<Result>,
  take: (result: Result, index: number) => void,
): Promise<void> {
  let done = 0;
  return withProgress(label, (onProgress) =>
    pool.forEach(indices, start, (result, index) => {
      take(result, index);
      onProgress(++done / indices.length);
    }),
  );
}

/** Writes a new file that has no catalog yet. It takes the output's name only if `fill` succeeds. */
export async function writeUnfinished(
  scratch: ScratchFolder,
  format: PageFormat,
  description: string,
  fill: (add: (page: EncodedPage | undefined, index: number) => void) => Promise<void>,
): Promise<void> {
  const file = scratch.create();
  const writer = new ScmWriter(file, { format, catalogCount: 0, descriptionBytes: Buffer.byteLength(description) });
  await fill((page, index) => page && writer.add(index, page));
  writer.finish(description);
  scratch.commit(file);
}
