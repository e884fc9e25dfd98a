import { BackSide, FrontSide, InstancedBufferGeometry, Mesh, ShaderMaterial, Vector3 } from 'three';
import type { Look } from '../../core/scenes/look.ts';
import type { PageSelection } from '../../core/selection/page-selection.ts';
import { fragmentShader } from './fragment-shader.ts';
import { createGrid } from './grid.ts';
import { feedLayers } from './layer-shader.ts';
import { PatchRecords } from './patch-records.ts';
import { createVertexUniforms, feedVertexShader, vertexShader } from './vertex-shader.ts';

/** Draws all the patches of one selection in one call. */
export class SphereMesh extends Mesh<InstancedBufferGeometry, ShaderMaterial> {
  private readonly records = new PatchRecords();
  private look?: Look;
  private cells = 0;
  private zooms = false;

  constructor() {
    super(new InstancedBufferGeometry(), new ShaderMaterial());
    this.frustumCulled = false;
    this.matrixAutoUpdate = false;
    Object.assign(this.material.uniforms, createVertexUniforms(), { light: { value: new Vector3() } });
  }

  update(selection: PageSelection, light: Vector3, wireframe: boolean): void {
    const { look, view, cells, count, zoom } = selection;
    const { material, records } = this;
    this.visible = count > 0;
    if (!count) return;
    if (look !== this.look || cells !== this.cells || !!zoom !== this.zooms) this.rebuild(selection);
    records.update(selection);
    this.geometry.instanceCount = count;
    feedVertexShader(material.uniforms, selection);
    feedLayers(material.uniforms, look);
    material.uniforms.records.value = records.texture;
    material.uniforms.light.value.copy(light);
    material.side = view.isBack === view.mirrored ? FrontSide : BackSide;
    material.wireframe = wireframe;
  }

  override dispose(): void {
    this.geometry.dispose();
    this.material.dispose();
    this.records.dispose();
  }

  private rebuild(selection: PageSelection): void {
    const { material } = this;
    if (selection.cells !== this.cells) {
      this.geometry.dispose();
      this.geometry = createGrid(selection.cells);
    }
    this.look = selection.look;
    this.cells = selection.cells;
    this.zooms = !!selection.zoom;
    material.depthTest = material.depthWrite = !selection.view.isBack;
    this.renderOrder = selection.view.isBack ? -1 : 0;

    const vertex = vertexShader(selection);
    const fragment = fragmentShader(selection);
    if (vertex === material.vertexShader && fragment === material.fragmentShader) return;
    // Disposing lets go of the old program.
    material.dispose();
    material.vertexShader = vertex;
    material.fragmentShader = fragment;
    material.needsUpdate = true;
  }
}
