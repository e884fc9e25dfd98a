import { foldCell, pageColumn, pageFace, pageIndex, pageLevel, pageRow } from '../../packages/cube/index.ts';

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
  const cell = { face, row: 0, column: 0 };
  const within = (at: number, size: number) => Math.max(0, Math.min(size - 1, at));
  for (let y = -1; y <= pageSize; y++) {
    for (let x = -1; x <= pageSize; x += y < 0 || y === pageSize ? 1 : pageSize + 1) {
      cell.face = face;
      cell.column = left + x;
      // Only three faces meet at a cube's corner, so there is no diagonal neighbour.
      cell.row = cell.column < 0 || cell.column >= side ? within(top + y, side) : top + y;
      foldCell(cell, side);
      const [row, column] = [Math.floor(cell.row / pageSize), Math.floor(cell.column / pageSize)];
      const page = pageIndex(cell.face, level, row, column);
      const to = (y + 1) * (pageSize + 2) + x + 1;
      if (exists(page)) copy(to, page, cell.row - row * pageSize, cell.column - column * pageSize);
      else copy(to, index, within(y, pageSize), within(x, pageSize));
    }
  }
}

/** Where a pixel on a page's rim lies among its top, bottom, left and right edge, laid end to end. */
export function edgePosition(row: number, column: number, pageSize: number): number {
  if (row === 0 || row === pageSize - 1) return (row ? pageSize : 0) + column;
  return (column ? 3 : 2) * pageSize + row;
}
