import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import { ScmError, type ScmErrorCode } from '../../packages/cube/index.ts';
import { retireWorker } from '../../workers/retire.node.ts';

export interface Request {
  /** `create` makes the thread's service; any other name calls its method. */
  method: string;
  args: unknown[];
}

export type Reply =
  { value: unknown } | { error: Error } | { fault: { code: ScmErrorCode; file: string; reason: string } };

/** A service's methods as they look from another thread. */
export type Remote<Service> = {
  [Name in keyof Service]: Service[Name] extends (...args: infer Args) => infer Result
    ? (...args: Args) => Promise<Awaited<Result>>
    : never;
};

/** A thread answers its requests one at a time, in order. */
class Thread {
  private readonly worker = new Worker(createRequire(import.meta.url).resolve('#dist/node/tools-worker.js'), {
    // Flags such as --input-type are meant for the caller's own script.
    execArgv: process.execArgv.filter((flag) => /^--(cpu|heap)-prof/.test(flag)),
  });
  private readonly waiting: { resolve(value: unknown): void; reject(error: unknown): void }[] = [];
  private failure?: unknown;

  constructor() {
    this.worker.on('message', (reply: Reply) => {
      const caller = this.waiting.shift();
      if ('value' in reply) caller?.resolve(reply.value);
      else
        caller?.reject(
          'error' in reply ? reply.error : new ScmError(reply.fault.code, reply.fault.file, reply.fault.reason),
        );
    });
    this.worker.on('error', (error) => this.fail(error));
  }

  get load(): number {
    return this.waiting.length;
  }

  call(method: string, args: unknown[]): Promise<unknown> {
    if (this.failure) return Promise.reject(this.failure);
    this.worker.postMessage(
      { method, args } satisfies Request,
      args.flat().filter((arg) => arg instanceof ArrayBuffer),
    );
    return new Promise((resolve, reject) => this.waiting.push({ resolve, reject }));
  }

  async close(reason: unknown): Promise<void> {
    const isIdle = !this.load && !this.failure;
    this.fail(reason);
    await (isIdle ? retireWorker(this.worker) : this.worker.terminate());
  }

  private fail(error: unknown): void {
    this.failure ??= error;
    for (const caller of this.waiting.splice(0)) caller.reject(this.failure);
  }
}

/** Requests that a thread may hold: one to work on, and one so that it never waits for the next. */
const QUEUE_DEPTH = 2;

export class WorkerPool<Service> {
  private readonly threads: Thread[];

  constructor(size = availableParallelism()) {
    this.threads = Array.from({ length: size }, () => new Thread());
  }

  get size(): number {
    return this.threads.length;
  }

  async create(service: 'builder' | 'converter' | 'editor', setupOf: () => unknown): Promise<void> {
    await Promise.all(this.threads.map((thread) => thread.call('create', [service, setupOf()])));
  }

  /** Runs `start` for each item on the least busy thread, and hands the results to `take` in the items' order. */
  async forEach<Item, Result>(
    items: Iterable<Item>,
    start: (service: Remote<Service>, item: Item) => Promise<Result>,
    take: (result: Result, item: Item) => void,
    maxWaiting = 8 * this.size,
  ): Promise<void> {
    const iterator = items[Symbol.iterator]();
    const pending: { item: Item; done?: { result: Result } }[] = [];
    await new Promise<void>((resolve, reject) => {
      let failed = false;
      const fail = (error: unknown) => {
        failed = true;
        reject(error);
      };
      const advance = () => {
        if (failed) return;
        for (; pending[0]?.done; pending.shift()) take(pending[0].done.result, pending[0].item);
        while (pending.length < maxWaiting) {
          const thread = this.threads.reduce((a, b) => (b.load < a.load ? b : a));
          if (thread.load >= QUEUE_DEPTH) return;
          const next = iterator.next();
          if (next.done) return void (pending.length || resolve());
          const entry: (typeof pending)[number] = { item: next.value };
          pending.push(entry);
          const service = new Proxy(
            {},
            {
              get:
                (_, method: string) =>
                (...args: unknown[]) =>
                  thread.call(method, args),
            },
          );
          start(service as Remote<Service>, entry.item)
            .then((result) => {
              entry.done = { result };
              advance();
            })
            .catch(fail);
        }
      };
      advance();
    });
  }

  /** Whatever is still running fails with `reason`. */
  async close(reason: unknown = new Error('The workers were stopped.')): Promise<void> {
    await Promise.all(this.threads.map((thread) => thread.close(reason)));
  }
}

/** The threads start at once, so they load while `work` reads its inputs. */
export async function withPool<Service, T>(
  { jobs, signal }: { jobs?: number; signal?: AbortSignal },
  work: (pool: WorkerPool<Service>) => Promise<T>,
): Promise<T> {
  signal?.throwIfAborted();
  const pool = new WorkerPool<Service>(jobs);
  const abort = () => pool.close(signal?.reason);
  signal?.addEventListener('abort', abort);
  try {
    return await work(pool);
  } finally {
    signal?.removeEventListener('abort', abort);
    await pool.close();
  }
}

export function* inBatches<T>(items: T[], size: number): Generator<T[]> {
  for (let start = 0; start < items.length; start += size) yield items.slice(start, start + size);
}
