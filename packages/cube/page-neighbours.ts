import { faceOf, faceToWorld, worldToFace } from './faces.ts';
import { pageColumn, pageFace, pageIndex, pageLevel, pageRow } from './page-index.ts';

/** A square in a grid laid over each face: a page, or a single sample. */
export interface Cell {
  face: number;
  row: number;
  column: number;
}

const point = { x: 0, y: 0, z: 0 };

/**
 * Folds a cell that lies one step outside its face, in one direction, onto the next face.
 * `side` is the number of cells along a face. A cell inside its face is left alone.
 */
export function foldCell(cell: Cell, side: number): Cell {
  // On a cube of half-width `side`, cell centres have whole coordinates.
  const right = 2 * cell.column + 1 - side;
  const up = side - 2 * cell.row - 1;
  if (Math.abs(right) < side && Math.abs(up) < side) return cell;
  const clamp = (value: number) => Math.max(-side, Math.min(side, value));
  faceToWorld(cell.face, clamp(right), clamp(up), side - 1, point);
  cell.face = faceOf(point);
  worldToFace(cell.face, point, point);
  cell.column = (point.x + side - 1) / 2;
  cell.row = (side - 1 - point.y) / 2;
  return cell;
}

function neighbour(index: number, down: number, right: number): number {
  const level = pageLevel(index);
  const cell = { face: pageFace(index), row: pageRow(index) + down, column: pageColumn(index) + right };
  foldCell(cell, 2 ** level);
  return pageIndex(cell.face, level, cell.row, cell.column);
}

// The compass is that of the page's own face: north is up.
export const pageNorth = (index: number): number => neighbour(index, -1, 0);
export const pageSouth = (index: number): number => neighbour(index, 1, 0);
export const pageWest = (index: number): number => neighbour(index, 0, -1);
export const pageEast = (index: number): number => neighbour(index, 0, 1);
