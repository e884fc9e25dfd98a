import { closeSync, fstatSync, fsyncSync, ftruncateSync, openSync, writeSync } from 'node:fs';
import { ScmError } from '../cube/index.ts';

const WRITE_FAULTS: Record<string, string> = {
  ENOSPC: 'the disk is full. Free some space, or write to another disk.',
  EDQUOT: 'the disk quota is used up. Free some space, or write to another disk.',
  EFBIG: 'the file is larger than this disk or account allows. Write to another disk.',
  ENOENT: 'its folder does not exist. Create it, or check the path.',
  ENOTDIR: 'its folder does not exist. Create it, or check the path.',
  EACCES: 'permission denied. Choose a folder that you can write to.',
  EROFS: 'the disk is read-only. Choose a folder that you can write to.',
};

/** Explains why Node could not write a path. */
export function writeError(name: string, cause: unknown): ScmError {
  const { code = '', message } = cause as NodeJS.ErrnoException;
  return new ScmError('unwritable', name, WRITE_FAULTS[code] ?? `it could not be written (${message}).`, { cause });
}

/** A file to write. Messages call it `name`, since `path` may be a temporary one. */
export class OutputFile {
  /** Where `append` writes next. */
  length = 0;
  private descriptor?: number;

  constructor(
    readonly path: string,
    private readonly name: string,
    mode: 'new' | 'existing' = 'new',
  ) {
    this.descriptor = this.attempt(() => openSync(path, mode === 'new' ? 'w' : 'r+'));
    this.length = fstatSync(this.descriptor).size;
  }

  write(bytes: ArrayBufferView, offset: number): void {
    const view = new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.byteLength);
    for (let done = 0; done < view.length; ) {
      done += this.attempt(() => writeSync(this.descriptor as number, view, done, view.length - done, offset + done));
    }
    this.length = Math.max(this.length, offset + view.length);
  }

  /** Returns where the bytes start. */
  append(bytes: ArrayBufferView): number {
    const offset = this.length;
    this.write(bytes, offset);
    return offset;
  }

  /** Makes sure of the bytes before a rename can show them. Some disks report that they are full only now. */
  flush(): void {
    this.attempt(() => fsyncSync(this.descriptor as number));
  }

  truncate(length: number): void {
    this.attempt(() => ftruncateSync(this.descriptor as number, length));
    this.length = length;
  }

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
  }

  private attempt<T>(action: () => T): T {
    try {
      return action();
    } catch (cause) {
      throw writeError(this.name, cause);
    }
  }
}
