import type { PageSelection } from '../../core/selection/page-selection.ts';
import { SphereMesh } from './sphere-mesh.ts';

/** A mesh for each selection, kept while its scene exists, so that coming back to a scene compiles nothing. */
export class SphereMeshes {
  private readonly meshes = new Map<PageSelection, SphereMesh>();

  get(selection: PageSelection): SphereMesh {
    let mesh = this.meshes.get(selection);
    if (!mesh) {
      mesh = new SphereMesh();
      this.meshes.set(selection, mesh);
    }
    return mesh;
  }

  /** Frees the meshes of deleted scenes. */
  sweep(): void {
    for (const selection of this.meshes.keys()) {
      if (!selection.look.scene.isDeleted) continue;
      this.meshes.get(selection)?.dispose();
      this.meshes.delete(selection);
    }
  }

  dispose(): void {
    for (const mesh of this.meshes.values()) mesh.dispose();
    this.meshes.clear();
  }
}
