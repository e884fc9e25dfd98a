import type { FeatureHost, SphereFeature } from './feature.ts';

/** Users' programs depend on these names and meanings. Members may be added. */
const GROUND = /* glsl */ `
struct Ground {
  vec3 color;
  vec3 up;
  vec3 normal;
  float elevation;
  float lat;
  float lon;
};
`;

const CALL = /* glsl */ `
  rgb = shade(Ground(rgb, up, n, elevation, degrees(atan(up.y, length(up.xz))), degrees(atan(up.x, up.z))));`;

export function create({ uniforms }: FeatureHost): SphereFeature {
  return {
    pieces({ selection: { look } }) {
      const { glsl = '', uniforms: own } = look.scene.shader ?? {};
      Object.assign(uniforms, own);
      return { fragmentHead: `${GROUND}${glsl}\n`, surface: CALL };
    },
    update() {},
  };
}
