import { ScmError } from '../cube/index.ts';

/** Ranges of bytes, from anywhere. */
export interface ByteSource {
  /** Names the file in messages. */
  readonly name: string;
  /** True where each read is a round trip, so that walking through the whole file is out of the question. */
  readonly remote?: boolean;
  /** Gives fewer than `length` bytes only where the file ends. */
  read(offset: number, length: number, signal?: AbortSignal): Promise<Uint8Array>;
  /** @internal Where reading is as quick as copying: reads at once, and returns how much of `target` it filled. */
  readInto?(offset: number, target: Uint8Array): number;
  close?(): void | Promise<void>;
}

export function memorySource(name: string, content: Uint8Array | ArrayBuffer): ByteSource {
  const bytes = content instanceof Uint8Array ? content : new Uint8Array(content);
  return { name, read: async (offset, length) => bytes.subarray(offset, offset + length) };
}

export function blobSource(name: string, blob: Blob): ByteSource {
  return {
    name,
    read: async (offset, length) => new Uint8Array(await blob.slice(offset, offset + length).arrayBuffer()),
  };
}

/** Reads a range that the file says it holds. `what` names the range in the message if it does not. */
export async function readExactly(
  source: ByteSource,
  offset: number,
  length: number,
  what: string,
  signal?: AbortSignal,
): Promise<Uint8Array> {
  const bytes = length ? await source.read(offset, length, signal) : new Uint8Array(0);
  if (bytes.length >= length) return bytes;
  const reason = `the file ends before ${what}, at byte ${offset + length}. It was cut short: copy or build it again.`;
  throw new ScmError('invalid', source.name, reason);
}

/** Reads one range now, and serves later reads from it where they lie inside. */
export async function prefetch(
  source: ByteSource,
  start: number,
  length: number,
  signal?: AbortSignal,
): Promise<ByteSource> {
  const held = await source.read(start, length, signal);
  const end = held.length < length ? Infinity : start + length;
  return {
    name: source.name,
    remote: source.remote,
    read: async (offset, count, readSignal) =>
      offset >= start && offset + count <= end
        ? held.subarray(offset - start, offset - start + count)
        : source.read(offset, count, readSignal ?? signal),
  };
}
