/** Runs in the page. A grey planet of 1,000 km, on which `heightAt` gives metres, and ways to find what is drawn. */
export function setUp() {
  window.R = 1e6;
  window.at = scm.fromLatLon;
  window.rig = createRig({ size: [240, 160], detail: 16, limit: 128 });
  window.system = rig.system;
  window.setHeights = (heightAt, depth = 4) => {
    const info = { pageSize: 30, channels: 1, sampleType: 'float32', depth };
    const has = (index) => scm.pageLevel(index) <= depth;
    const options = { has, bounds: [0, 1] };
    system.setSource(
      'h',
      paintedSource(info, (v) => heightAt(scm.toLatLon(v)) / 3e4, options),
    );
    return { scm: 'h', normalMin: R, normalMax: R + 3e4 };
  };
  window.show = async (scene) => {
    await system.load({ scenes: [{ name: 'a', radius: R, labelColor: [1, 0, 0, 1], ...scene }] });
    return system.findScene('a');
  };
  window.above = (lat, lon, altitude) => rig.look(at(lat, lon, R + altitude), at(lat, lon, R), altitude / 20, 20 * R);
  window.project = (point) => {
    const { x, y } = point.clone().project(rig.camera);
    return { x: 120 * (1 + x), y: 80 * (1 - y) };
  };
  /** How much of a primary colour there is in a box, its centre of mass, and its extent. */
  window.ink = (channel = 0, [left, top, right, bottom] = [0, 0, 240, 160]) => {
    const pixels = rig.pixels();
    const found = { amount: 0, x: 0, y: 0, peak: 0, left: 240, right: 0 };
    for (let y = top; y < bottom; y++) {
      for (let x = left; x < right; x++) {
        const i = 4 * ((159 - y) * 240 + x);
        const share =
          (pixels[i + channel] - Math.max(pixels[i + ((channel + 1) % 3)], pixels[i + ((channel + 2) % 3)])) / 255;
        if (share < 0.02) continue;
        found.amount += share;
        found.x += share * (x + 0.5);
        found.y += share * (y + 0.5);
        Object.assign(found, {
          peak: Math.max(found.peak, share),
          left: Math.min(found.left, x),
          right: Math.max(found.right, x + 1),
        });
      }
    }
    return { ...found, x: found.x / found.amount, y: found.y / found.amount };
  };
  window.inks = () => [0, 1, 2].map((channel) => ink(channel).amount > 5);
  window.differences = (a, b) => a.filter((value, i) => value !== b[i]).length;
}
