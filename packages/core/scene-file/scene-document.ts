// The scene file's JSON form, which scene.schema.json also describes. Scene XML is translated into it.
import type { Rgba, ScmScene } from '../scenes/scene.ts';
import type { StepFade } from '../steps/step.ts';

export const SCENE_FILE_VERSION = 1;

export interface ImageDocument {
  scm: string;
  name?: string;
  channel?: number;
  opacity?: number;
  exaggeration?: number;
  normalMin?: number;
  normalMax?: number;
  colorMap?: string | string[];
  range?: [number, number];
  contours?: number;
  slope?: boolean;
  night?: boolean;
}

export interface SceneDocument {
  name?: string;
  height?: ImageDocument;
  layers?: ImageDocument[];
  shading?: ScmScene['shading'];
  radius?: number;
  shadows?: boolean;
  labels?: string;
  labelColor?: Rgba;
  clearColor?: Rgba;
  atmosphere?: ScmScene['atmosphere'];
  seaLevel?: number;
  seaColor?: Rgba;
  vert?: string;
  frag?: string;
}

/** The camera is given either by `lat`, `lon` and so on, or exactly, by `position`, `distance` and `orientation`. */
export interface StepDocument {
  name?: string;
  foreground?: string;
  background?: string;
  lat?: number;
  lon?: number;
  altitude?: number;
  heading?: number;
  pitch?: number;
  roll?: number;
  position?: number[];
  distance?: number;
  orientation?: number[];
  light?: number[];
  speed?: number;
  tension?: number;
  bias?: number;
  zoom?: number;
  time?: number;
  fade?: Partial<StepFade>;
}

export interface SceneFile {
  $schema?: string;
  version?: number;
  detail?: number;
  limit?: number;
  scenes?: SceneDocument[];
  steps?: StepDocument[];
  paths?: { name?: string; steps: StepDocument[] }[];
}
