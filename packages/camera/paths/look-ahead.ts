import { Matrix4, PerspectiveCamera, Vector3 } from 'three';
import { FramePlanner } from '../../core/selection/frame-planner.ts';
import { SphereSettings } from '../../core/settings.ts';
import type { ScmStep } from '../../core/steps/step.ts';
import { Wants } from '../../core/streaming/wants.ts';
import type { System } from '../../core/system.ts';

/** The coming views that are kept planned, and the seconds between them. */
export const [VIEWS, VIEW_SECONDS] = [8, 0.2];
/** Against 1 for the frame on screen. */
const WEIGHT = 0.05;
/** A wider lens also takes in the frames between two planned views. */
const WIDER = 1.15;

const ONE = new Vector3(1, 1, 1);
const modelView = new Matrix4();
const lens = new PerspectiveCamera();

/** Asks for the pages of views that are yet to come, behind those of the view on screen. */
export class LookAhead {
  private readonly planner: FramePlanner;
  private readonly stage: ConstructorParameters<typeof FramePlanner>[0];
  private readonly sphere = new SphereSettings(() => {});
  private readonly views = new Map<number, Wants>();
  private turn = 0;

  constructor(private readonly system: System) {
    const { stage } = system.engine;
    const { light } = stage;
    this.stage = {
      fore: [undefined, undefined],
      back: [undefined, undefined],
      fade: 0,
      light,
      lookOf: (...what) => stage.lookOf(...what),
    };
    this.planner = new FramePlanner(this.stage, this.sphere, system.engine.drawer);
  }

  /**
   * Keeps the views with these keys, soonest first. To bound the work of a frame it plans one that is new, or else
   * one in turn: a view finds finer pages as coarser ones arrive.
   */
  update(keys: number[], camera: PerspectiveCamera, stepOf: (key: number) => ScmStep): void {
    const { views } = this;
    for (const key of views.keys()) if (!keys.includes(key)) views.delete(key);
    const key = keys.find((each) => !views.has(each)) ?? keys[this.turn++ % keys.length];
    if (key !== undefined) views.set(key, this.plan(stepOf(key), camera));
    const lists = keys.flatMap((each) => views.get(each) ?? []);
    for (const [i, wants] of lists.entries()) wants.weight = WEIGHT / 2 ** i;
    this.system.engine.foresee(this, lists);
  }

  clear(): void {
    this.views.clear();
    this.system.engine.foresee(this, []);
  }

  private plan(step: ScmStep, camera: PerspectiveCamera): Wants {
    const { system, stage, sphere } = this;
    const { engine } = system;
    const named = step.foreground || step.background;
    for (const [side, { foreground, background }] of [step, step.fade ?? step].entries()) {
      stage.fore[side] = named ? system.findScene(foreground) : system.getFore();
      stage.back[side] = named ? system.findScene(background) : system.getBack();
    }
    stage.fade = step.fade ? 0.5 : 0;
    const { x, y, z } = new Vector3(0, 0, -1).applyQuaternion(step.orientation);
    sphere.setZoom(x, y, z, step.zoom);
    sphere.detail = engine.sphere.detail;
    sphere.limit = engine.sphere.limit;

    // The coming view's own near and far planes are not known yet. These hide nothing.
    const reach = step.distance || 1;
    const { fov, aspect, zoom } = camera;
    Object.assign(lens, {
      fov,
      aspect,
      zoom: zoom / WIDER,
      near: reach * 1e-8,
      far: reach * 4,
    }).updateProjectionMatrix();
    modelView.compose(step.position.clone().multiplyScalar(step.distance), step.orientation, ONE).invert();
    const size = engine.getSize();
    const wants = new Wants(WEIGHT);
    this.planner.plan(lens.projectionMatrix, modelView, 0, { x: size.x * WIDER, y: size.y * WIDER }, wants);
    return wants;
  }
}
