// Indices pass 2^32 at level 15, so they take arithmetic. Rows and columns fit bit operators.

/** The deepest level whose indices a `number` holds exactly. */
export const MAX_LEVEL = 24;

const FIRST_INDEX = Array.from({ length: MAX_LEVEL + 2 }, (_, level) => 2 * (4 ** level - 1));

export function pageIndex(face: number, level: number, row: number, column: number): number {
  const side = 1 << level;
  return FIRST_INDEX[level] + (face * side + row) * side + column;
}

export function pageLevel(index: number): number {
  let level = 0;
  while (index >= FIRST_INDEX[level + 1]) level++;
  return level;
}

/** The page's row in its level's six faces, stacked one above another. */
function stackedRow(index: number, level: number): number {
  return Math.floor((index - FIRST_INDEX[level]) / (1 << level));
}

export function pageFace(index: number): number {
  const level = pageLevel(index);
  return stackedRow(index, level) >> level;
}

export function pageRow(index: number): number {
  const level = pageLevel(index);
  return stackedRow(index, level) % (1 << level);
}

export function pageColumn(index: number): number {
  const level = pageLevel(index);
  return (index - FIRST_INDEX[level]) % (1 << level);
}

/** A root page has no parent. */
export function pageParent(index: number): number | undefined {
  const level = pageLevel(index);
  return level ? pageIndex(pageFace(index), level - 1, pageRow(index) >> 1, pageColumn(index) >> 1) : undefined;
}

/** Children 0 to 3 are the north-west, north-east, south-west and south-east quarters. */
export function pageChild(index: number, k: number): number {
  return pageIndex(
    pageFace(index),
    pageLevel(index) + 1,
    2 * pageRow(index) + (k >> 1),
    2 * pageColumn(index) + (k & 1),
  );
}
