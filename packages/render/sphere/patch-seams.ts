// Why there are no cracks: of the patches that share an edge or a corner, one owns it, and all of them compute its
// vertices from the owner's record. The same code on the same numbers gives the same bits, whatever data each holds.
import type { Patch } from '../../core/selection/patch.ts';
import { faceToWorld, worldToFace } from '../../cube/index.ts';
import { Texel } from './record-layout.ts';

/** On a cube of this half-width, the corners and edge midpoints of all patches have whole coordinates. */
const HALF_WIDTH_BITS = 25;
const HALF_WIDTH = 1 << HALF_WIDTH_BITS;
/** In half-sides: the NW, NE, SW and SE corners, and the middles of the N, S, W and E edges. */
const POINT_X = [0, 2, 0, 2, 1, 1, 0, 2];
const POINT_Y = [0, 0, 2, 2, 0, 2, 1, 1];
const EDGE_START = [0, 2, 0, 1];
const EDGE_END = [1, 3, 2, 3];

const point = { x: 0, y: 0, z: 0 };

export class PatchSeams {
  /** A hash table of points: x, y, z, and the owner's row plus one. */
  private table = new Int32Array(0);
  /** Per patch, where its eight points are in the table. */
  private places = new Int32Array(0);

  /** Writes each patch's edge and corner links. The lower rank owns; `ranks` must put coarser patches first. */
  link(
    patches: Patch[],
    count: number,
    ranks: Float64Array,
    cells: number,
    records: Float32Array,
    stride: number,
  ): void {
    if (this.places.length < 8 * count) {
      const capacity = 2 ** Math.ceil(Math.log2(count));
      this.places = new Int32Array(8 * capacity);
      this.table = new Int32Array(4 * 16 * capacity);
    }
    const { table, places } = this;
    table.fill(0);
    for (let row = 0; row < count; row++) {
      for (let k = 0; k < 8; k++) {
        const at = this.find(patches[row], k);
        const owner = table[at + 3] - 1;
        if (owner < 0 || outranks(patches[row], patches[owner], ranks[row] - ranks[owner])) table[at + 3] = row + 1;
        places[8 * row + k] = at;
      }
    }

    for (let row = 0; row < count; row++) {
      const patch = patches[row];
      for (let k = 0; k < 4; k++) {
        const corner = places[8 * row + k];
        this.write(records, row * stride + 4 * (Texel.corners + k), patches, table[corner + 3] - 1, corner, cells);

        // A coarser neighbour shows at the corner that is the middle of the parent's edge.
        const start = places[8 * row + EDGE_START[k]];
        const end = places[8 * row + EDGE_END[k]];
        const isOuter = ((k < 2 ? patch.row : patch.column) & 1) === (k & 1);
        const beyond = table[((k < 2 ? patch.column : patch.row) & 1 ? start : end) + 3] - 1;
        const isCoarser = isOuter && patches[beyond].level < patch.level;
        const owner = isCoarser ? beyond : table[places[8 * row + 4 + k] + 3] - 1;
        const at = row * stride + 4 * (Texel.edges + k);
        this.write(records, at, patches, owner, end, cells);
        const endX = records[at + 1];
        const endY = records[at + 2];
        this.write(records, at, patches, owner, start, cells);
        // Two bits each for the owner's step along the edge in x and y, and one for its cells being twice as long.
        records[at + 3] =
          Math.sign(endX - records[at + 1]) + 1 + 4 * (Math.sign(endY - records[at + 2]) + 1) + (isCoarser ? 16 : 0);
      }
    }
  }

  /** Finds or adds one of a patch's points. */
  private find({ face, level, row, column }: Patch, k: number): number {
    const { table } = this;
    const shift = HALF_WIDTH_BITS - level;
    faceToWorld(
      face,
      ((2 * column + POINT_X[k]) << shift) - HALF_WIDTH,
      HALF_WIDTH - ((2 * row + POINT_Y[k]) << shift),
      HALF_WIDTH,
      point,
    );
    const { x, y, z } = point;
    // The low bits of the coordinates are mostly zero, so take the high bits of the products.
    let hash =
      Math.imul(x ^ (x >> 13), 0x9e3779b1) +
      Math.imul(y ^ (y >> 13), 0x85ebca77) +
      Math.imul(z ^ (z >> 13), 0xc2b2ae3d);
    hash = Math.imul(hash ^ (hash >>> 16), 0x27d4eb2f) >>> 14;
    const mask = table.length - 1;
    let at = (hash << 2) & mask;
    while (table[at + 3] && (table[at] !== x || table[at + 1] !== y || table[at + 2] !== z)) at = (at + 4) & mask;
    table[at] = x;
    table[at + 1] = y;
    table[at + 2] = z;
    return at;
  }

  /** Writes the owner's row, and where on its grid the table's point lies. */
  private write(
    records: Float32Array,
    at: number,
    patches: Patch[],
    owner: number,
    place: number,
    cells: number,
  ): void {
    const { face, level, row, column } = patches[owner];
    point.x = this.table[place];
    point.y = this.table[place + 1];
    point.z = this.table[place + 2];
    worldToFace(face, point, point);
    const side = (2 * HALF_WIDTH) >> level;
    records[at] = owner;
    records[at + 1] = ((point.x + HALF_WIDTH) / side - column) * cells;
    records[at + 2] = ((HALF_WIDTH - point.y) / side - row) * cells;
  }
}

/** Equal ranks are told apart by place, so that ownership does not change as the camera moves. */
function outranks(a: Patch, b: Patch, rankDifference: number): boolean {
  return (rankDifference || a.face - b.face || a.row - b.row || a.column - b.column) < 0;
}
