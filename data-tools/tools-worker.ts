import { parentPort } from 'node:worker_threads';
import { ScmError } from '../packages/cube/index.ts';
import type { EncodedPage } from '../packages/format/file-layout.ts';
import { PageMaker } from './builder/page-maker.ts';
import type { Reply, Request } from './builder/worker-pool.ts';

import { Converter } from './scmtiff/converter.ts';
import { PageEditor } from './scmtiff/page-editor.ts';

const SERVICES = { builder: PageMaker, converter: Converter, editor: PageEditor };

let service: Record<string, (...args: unknown[]) => unknown>;

async function answer({ method, args }: Request): Promise<Reply> {
  try {
    if (method !== 'create') return { value: await service[method](...args) };
    service = new SERVICES[args[0] as keyof typeof SERVICES](args[1] as never) as unknown as typeof service;
    return { value: undefined };
  } catch (error) {
    // Cloning an error would drop its class and fields.
    if (error instanceof ScmError) return { fault: { code: error.code, file: error.file, reason: error.reason } };
    return { error: error as Error };
  }
}

/** The buffers of compressed pages, which are moved and not copied. */
function stripBuffers(reply: Reply): ArrayBuffer[] {
  const pages = 'value' in reply ? ([reply.value].flat() as (Partial<EncodedPage> | undefined)[]) : [];
  return [...new Set(pages.flatMap((page) => page?.strips?.map(({ buffer }) => buffer as ArrayBuffer) ?? []))];
}

let queue = Promise.resolve();
parentPort?.on('message', (request: Request) => {
  queue = queue.then(async () => {
    const reply = await answer(request);
    parentPort?.postMessage(reply, stripBuffers(reply));
  });
});
