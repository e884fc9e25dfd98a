import { transfer } from 'comlink';
import { type ByteSource, blobSource, memorySource } from '../packages/format/byte-source.ts';
import type { Edition } from '../packages/format/edition.ts';
import type { PageSource } from '../packages/format/page-source.ts';
import { ScmReader } from '../packages/format/scm-reader.ts';
import { type PoolFile, type SpawnWorker, WorkerPool } from './worker-pool.ts';

/** What differs between browsers and Node. */
export interface Platform {
  spawn: SpawnWorker;
  cores: number;
  openByName(name: string, edition: Edition): ByteSource;
  read(name: string): Promise<{ bytes: Uint8Array; base: string }>;
  resolve(name: string, base?: string): string;
}

const MAX_WORKERS = 4;

/** Opens SCM files: the catalog is searched on this thread, and pages are read and decoded in workers. */
export class PageLoader {
  private readonly pool: WorkerPool;
  private nextFile = 0;

  constructor(private readonly platform: Platform) {
    this.pool = new WorkerPool(platform.spawn, Math.max(2, Math.min(MAX_WORKERS, platform.cores - 1)));
  }

  open(name: string, source?: Blob | Uint8Array | ArrayBuffer | ByteSource | PageSource): PageSource {
    if (source && 'readPage' in source) return source;
    const edition = {};
    const [bytes, handle] = this.connect(name, edition, source);
    const file = { id: this.nextFile++, name: bytes.name, handle, edition };
    const close = () => {
      this.pool.close(file);
      return bytes.close?.();
    };
    this.pool.warmUp();
    return new ScmReader(
      { name: bytes.name, remote: bytes.remote, read: (...range) => bytes.read(...range), close },
      (location, signal) => this.pool.read(file, location, signal),
    );
  }

  read(name: string): ReturnType<Platform['read']> {
    return this.platform.read(name);
  }

  resolve(name: string, base?: string): string {
    return this.platform.resolve(name, base);
  }

  dispose(): void {
    this.pool.dispose();
  }

  /** The file as this thread reads it, and as a worker does. */
  private connect(
    name: string,
    edition: Edition,
    source?: Blob | Uint8Array | ArrayBuffer | ByteSource,
  ): [ByteSource, PoolFile['handle']] {
    if (!source) {
      const resolved = this.resolve(name);
      return [this.platform.openByName(resolved, edition), resolved];
    }
    if (source instanceof Blob) return [blobSource(name, source), source];
    const bytes = 'read' in source ? source : memorySource(name, source);
    const read = async (offset: number, length: number) => {
      // A view would take its whole buffer along.
      const copy = new Uint8Array(await bytes.read(offset, length));
      return transfer(copy, [copy.buffer]);
    };
    return [bytes, read];
  }
}
