import { BufferAttribute, InstancedBufferGeometry } from 'three';

/** One patch's mesh. Positions are whole grid coordinates, and every diagonal runs north-west to south-east. */
export function createGrid(cells: number): InstancedBufferGeometry {
  const side = cells + 1;
  const positions = new Float32Array(3 * side * side);
  for (let i = 0; i < side * side; i++) positions.set([i % side, Math.floor(i / side)], 3 * i);
  const indices: number[] = [];
  for (let row = 0; row < cells; row++) {
    for (let at = row * side; at < row * side + cells; at++) {
      indices.push(at, at + side, at + side + 1, at, at + side + 1, at + 1);
    }
  }
  const geometry = new InstancedBufferGeometry();
  geometry.setAttribute('position', new BufferAttribute(positions, 3));
  geometry.setIndex(indices);
  return geometry;
}
