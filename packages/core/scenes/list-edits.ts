/** Inserts before `index`, or appends if it is missing or past the end. Returns the item's index. */
export function insertAt<T>(list: T[], index: number | undefined, item: T): number {
  const at = Math.max(0, Math.min(list.length, Math.trunc(index ?? list.length) || 0));
  list.splice(at, 0, item);
  return at;
}

/** An index out of range removes nothing. */
export function removeAt<T>(list: T[], index: number): T | undefined {
  return index in list ? list.splice(index, 1)[0] : undefined;
}
