// A build goes through gigabytes of page-sized arrays. Using them again spares page faults and full collections.

const MAX_SIZES = 16;
const MAX_BYTES_OF_A_SIZE = 1 << 23;
const spares = new Map<number, ArrayBuffer[]>();

type ArrayType<T> = { new (buffer: ArrayBuffer): T; BYTES_PER_ELEMENT: number };

/** An array of zeros. */
export function borrowArray<T>(type: ArrayType<T>, length: number): T {
  const spare = spares.get(length * type.BYTES_PER_ELEMENT)?.pop();
  if (spare) new Uint8Array(spare).fill(0);
  return new type(spare ?? new ArrayBuffer(length * type.BYTES_PER_ELEMENT));
}

/** Optional, and only for an array that nothing will touch again. */
export function returnArray({ buffer }: ArrayBufferView): void {
  if (!spares.has(buffer.byteLength) && spares.size >= MAX_SIZES) spares.clear();
  const list = spares.get(buffer.byteLength) ?? [];
  spares.set(buffer.byteLength, list);
  if ((list.length + 1) * (buffer.byteLength + 1024) <= MAX_BYTES_OF_A_SIZE) list.push(buffer as ArrayBuffer);
}
