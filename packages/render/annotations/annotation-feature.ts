// Labels, circles, markers, lines and the graticule, as an optional feature of the sphere.
import { MathUtils, Vector2, Vector4 } from 'three';
import type { Annotations } from '../../core/annotations/annotations.ts';
import { type LabelFile, labelFilesOf } from '../../core/annotations/label-files.ts';
import type { Engine } from '../../core/engine.ts';
import type { Look } from '../../core/scenes/look.ts';
import type { Rgba, ScmScene } from '../../core/scenes/scene.ts';
import type { FeatureHost, ShaderPieces, SphereFeature, SpherePass } from '../features/feature.ts';
import { GroundLines, LINE_PIECES } from './ground-lines.ts';
import { LabelMesh } from './label-mesh.ts';
import type { TileStyle } from './line-tile.ts';
import { buildMarks, type SceneMarks } from './scene-marks.ts';

const DEFAULT_COLOR: Rgba = [1, 0.88, 0.5, 1];

const viewport = new Vector4();
const screen = new Vector2();
const marksByLook = new WeakMap<Look, SceneMarks>();
/** With what they were built from: most changes to a scene leave its marks as they are. */
const marksByScene = new WeakMap<ScmScene, { marks: SceneMarks; inputs: unknown[] }>();
const awaited = new WeakSet<LabelFile>();

function bodyRadiusOf({ scene, surface }: Look): number | undefined {
  if (surface.datum !== 1) return surface.datum;
  return scene.radius ?? scene.images.map((image) => image.file?.info?.metadata?.radius).find(Boolean);
}

function marksOf(look: Look, engine: Engine): SceneMarks {
  const known = marksByLook.get(look);
  if (known) return known;
  const { scene } = look;
  const files: Annotations[] = [];
  for (const file of labelFilesOf(engine, scene)) {
    if (file.annotations) files.push(file.annotations);
    // A new look has the shaders built again, with lines if the file has any.
    else if (!awaited.has(file)) engine.track(file.read.then(() => engine.stage.invalidate()));
    awaited.add(file);
  }
  const radius = bodyRadiusOf(look);
  const inputs = [scene.graticule, radius, files.length, ...files];
  let built = marksByScene.get(scene);
  if (!built?.inputs.every((input, i) => input === inputs[i])) {
    built = { marks: buildMarks(files, scene.graticule, radius), inputs };
  }
  marksByScene.set(scene, built);
  marksByLook.set(look, built.marks);
  return built.marks;
}

class AnnotationFeature implements SphereFeature {
  readonly objects: [LabelMesh];
  private readonly lines: GroundLines;
  private readonly listening = new AbortController();
  private style: TileStyle = { color: DEFAULT_COLOR, pixelRatio: 1, viewRatio: 1 };

  constructor(private readonly host: FeatureHost) {
    this.objects = [new LabelMesh(host)];
    this.lines = new GroundLines(host.uniforms);
    // Only what changes is uploaded, so a new context must be given everything anew.
    const forget = () => {
      this.lines.forget();
      this.objects[0].forget();
    };
    host.renderer.domElement.addEventListener('webglcontextrestored', forget, { signal: this.listening.signal });
  }

  pieces({ selection }: SpherePass): ShaderPieces {
    return marksOf(selection.look, this.host.engine).strokes.length ? LINE_PIECES : {};
  }

  update(pass: SpherePass): void {
    const { engine, renderer } = this.host;
    const { look, view } = pass.selection;
    const { strokes, labels } = marksOf(look, engine);
    const { labelColor: color = DEFAULT_COLOR, labelSize } = look.scene;
    // With a size in the settings, as in a film, annotations are sized on that, whatever the display is.
    const hasOwnSize = !!(engine.render.width || engine.render.height) && !renderer.xr.isPresenting;
    screen.set(view.width, view.height);
    if (hasOwnSize) screen.set(renderer.getCurrentViewport(viewport).z, viewport.w);
    const viewRatio = hasOwnSize ? 1 : renderer.getPixelRatio();
    const pixelRatio = (viewRatio * screen.y) / view.height;
    const { style } = this;
    if (color !== style.color || pixelRatio !== style.pixelRatio || viewRatio !== style.viewRatio) {
      this.style = { color, pixelRatio, viewRatio };
    }
    // Linear light is exposed later, which would wash annotations out.
    const exposure = (pass.output === 'linear' && renderer.toneMappingExposure) || 1;
    const em = pixelRatio * MathUtils.clamp(labelSize || 0, 4, 128);
    this.lines.update(pass.selection, strokes, this.style, exposure);
    this.objects[0].update(pass, labels, { color, exposure, em, screen, wholeOnly: hasOwnSize });
  }

  dispose(): void {
    this.listening.abort();
    this.lines.dispose();
    this.objects[0].dispose();
  }
}

export const prepare = (look: Look, engine: Engine): void => void marksOf(look, engine);

export const create = (host: FeatureHost): SphereFeature => new AnnotationFeature(host);
