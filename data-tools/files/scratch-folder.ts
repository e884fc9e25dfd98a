import { mkdtempSync, readdirSync, realpathSync, renameSync, rmSync, statSync } from 'node:fs';
import { hostname } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { ScmError } from '../../packages/cube/index.ts';
import { OutputFile, writeError } from '../../packages/format/output-file.node.ts';

const PREFIX = `.scm-partial-${hostname().replace(/\W/g, '_')}-`;

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== 'ESRCH';
  }
}

/** A process that is killed outright cannot tidy up, so the next one on the same machine does. */
function removeAbandoned(folder: string): void {
  for (const name of readdirSync(folder)) {
    const pid = name.startsWith(PREFIX) && Number.parseInt(name.slice(PREFIX.length), 10);
    if (pid && !isRunning(pid)) rmSync(join(folder, name), { recursive: true, force: true });
  }
}

function identify(path: string) {
  try {
    return statSync(path, { bigint: true });
  } catch {
    return undefined;
  }
}

/** Also sees through links, and through other spellings of the same path. */
export function refuseToOverwrite(output: string, inputs: Iterable<string>): void {
  const target = identify(output);
  if (!target) return;
  if (!target.isFile()) throw new ScmError('unwritable', output, 'this is a folder or a device. Name a file with -o.');
  for (const input of inputs) {
    const source = identify(input);
    if (source?.ino === target.ino && source.dev === target.dev) {
      throw new ScmError('unwritable', output, `it is also an input (${input}). Choose another name with -o.`);
    }
  }
}

/** Temporary files beside an output, on the same disk, so that a finished one can be renamed into place. */
export class ScratchFolder {
  readonly path: string;
  private readonly files: OutputFile[] = [];
  private count = 0;

  constructor(readonly output: string) {
    try {
      const folder = dirname(destinationOf(output));
      this.path = mkdtempSync(join(folder, `${PREFIX}${process.pid}-`));
      process.once('exit', this.remove);
    } catch (cause) {
      throw writeError(output, cause);
    }
    try {
      removeAbandoned(dirname(this.path));
    } catch {
      // Another user's leftovers are no reason to fail.
    }
  }

  newPath(ending = ''): string {
    return join(this.path, `${this.count++}${ending}`);
  }

  create(): OutputFile {
    const file = new OutputFile(this.newPath(), this.output);
    this.files.push(file);
    return file;
  }

  /** Replaces the output in one step. */
  commit(file: OutputFile): void {
    file.flush();
    file.close();
    this.move(file.path, this.output);
  }

  move(path: string, output: string): void {
    try {
      renameSync(path, destinationOf(output));
    } catch (cause) {
      throw writeError(output, cause);
    }
  }

  readonly remove = (): void => {
    process.off('exit', this.remove);
    for (const file of this.files) file.close();
    rmSync(this.path, { recursive: true, force: true, maxRetries: 3 });
  };
}

/** An output that is a link stays one. */
const destinationOf = (output: string) =>
  identify(output) ? realpathSync(output) : join(resolve(dirname(output)), basename(output));

export async function withScratch<T>(output: string, work: (scratch: ScratchFolder) => Promise<T>): Promise<T> {
  const scratch = new ScratchFolder(output);
  try {
    return await work(scratch);
  } finally {
    scratch.remove();
  }
}
