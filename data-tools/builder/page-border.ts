import { type Cell, foldCell, pageColumn, pageFace, pageIndex, pageLevel, pageRow } from '../../packages/cube/index.ts';

const within = (at: number, size: number) => Math.max(0, Math.min(size - 1, at));

/** The sample that a border repeats. Only three faces meet at a cube's corner, so it has no diagonal neighbour. */
export const foldBorderCell = (face: number, row: number, column: number, side: number): Cell =>
  foldCell({ face, column, row: column < 0 || column >= side ? within(row, side) : row }, side);

/** The pages that share an edge or a corner with a page, at its level. */
export function neighboursOf(index: number): number[] {
  const [face, level, row, column] = [pageFace(index), pageLevel(index), pageRow(index), pageColumn(index)];
  const side = 2 ** level;
  const outside = (at: number) => at < 0 || at >= side;
  return [0, 1, 2, 3, 5, 6, 7, 8].flatMap((i) => {
    const cell = { face, row: row + Math.floor(i / 3) - 1, column: column + (i % 3) - 1 };
    if (outside(cell.row) && outside(cell.column)) return [];
    foldCell(cell, side);
    return pageIndex(cell.face, level, cell.row, cell.column);
  });
}

/**
 * Calls `copy` for each pixel of a page's outer ring with the page, row and column that it repeats: a neighbour's,
 * or the page's own edge where `exists` denies the neighbour. `to` counts pixels in the bordered page; `row` and
 * `column` do not count the border.
 */
export function forEachBorderPixel(
  index: number,
  pageSize: number,
  exists: (index: number) => boolean,
  copy: (to: number, page: number, row: number, column: number) => void,
): void {
  const [face, level] = [pageFace(index), pageLevel(index)];
  const [top, left] = [pageRow(index) * pageSize, pageColumn(index) * pageSize];
  const side = pageSize * 2 ** level;

  const fold = (y: number, x: number) => foldBorderCell(face, top + y, left + x, side);
  // A side of the ring, or one corner, runs straight through a single page.
  const copyRun = (y: number, x: number, down: number, across: number, count: number) => {
    const [first, second] = [fold(y, x), count > 1 ? fold(y + down, x + across) : undefined];
    const [pageTop, pageLeft] = [Math.floor(first.row / pageSize), Math.floor(first.column / pageSize)];
    const page = pageIndex(first.face, level, pageTop, pageLeft);
    const found = exists(page);
    const rowStep = found && second ? second.row - first.row : down;
    const columnStep = found && second ? second.column - first.column : across;
    const row = found ? first.row % pageSize : within(y, pageSize);
    const column = found ? first.column % pageSize : within(x, pageSize);
    for (let i = 0; i < count; i++) {
      const to = (y + i * down + 1) * (pageSize + 2) + x + i * across + 1;
      copy(to, found ? page : index, row + i * rowStep, column + i * columnStep);
    }
  };
  for (const outer of [-1, pageSize]) {
    copyRun(outer, 0, 0, 1, pageSize);
    copyRun(0, outer, 1, 0, pageSize);
    copyRun(outer, -1, 0, 0, 1);
    copyRun(outer, pageSize, 0, 0, 1);
  }
}

/** Where a pixel on a page's rim lies among its top, bottom, left and right edge, laid end to end. */
export function edgePosition(row: number, column: number, pageSize: number): number {
  if (row === 0 || row === pageSize - 1) return (row ? pageSize : 0) + column;
  return (column ? 3 : 2) * pageSize + row;
}
