// The page: a city to orbit or to walk in. It draws only when something has changed.

import * as THREE from './lib/three.module.js';
import { OrbitControls } from './lib/OrbitControls.js';
import { Daylight } from './daylight.js';
import { Tiles } from './tiles.js';
import { Walker } from './walker.js';

const HELP = {
  orbit: 'Drag to turn, right-drag to move, scroll to zoom',
  walk: 'W A S D or the arrows to walk, Shift to run, drag to look',
};
const say = (id, text) => { document.getElementById(id).textContent = text; };

async function show() {
  const index = await (await fetch('city/city.glb.tiles.json')).json();
  say('credit', index.credit ?? '');
  let isDue = true;
  const redraw = () => { isDue = true; };

  const canvas = document.querySelector('canvas');
  const renderer = new THREE.WebGLRenderer({ canvas, antialias: true, logarithmicDepthBuffer: true });
  renderer.toneMapping = THREE.NeutralToneMapping;
  renderer.shadowMap.enabled = true;
  const scene = new THREE.Scene(), daylight = new Daylight(scene);
  const tiles = new Tiles('city/', index, redraw);
  scene.add(tiles);

  const size = tiles.box.getSize(new THREE.Vector3()).length();
  const camera = new THREE.PerspectiveCamera(55, 1, 0.2, 20 * size + 20000);
  const orbit = new OrbitControls(camera, canvas), walker = new Walker(camera, canvas, tiles, redraw);
  Object.assign(orbit, { screenSpacePanning: false, zoomToCursor: true, maxPolarAngle: 1.5, minDistance: 8, maxDistance: 3 * size });
  tiles.box.getCenter(orbit.target).y = tiles.box.min.y;
  camera.position.set(-0.15, 0.26, 0.33).multiplyScalar(size).add(orbit.target);
  orbit.addEventListener('change', redraw);
  orbit.update();

  function choose(mode) {
    if (mode === 'walk' && !walker.isActive) walker.start(orbit.target);
    if (mode === 'orbit' && walker.isActive) {
      orbit.target.copy(camera.position);
      camera.translateZ(110).position.y += 80;
      walker.isActive = false;
      orbit.update();
    }
    orbit.enabled = !walker.isActive;
    for (const each in HELP) document.getElementById(each).ariaPressed = each === mode;
    say('help', HELP[mode]);
  }
  for (const mode in HELP) document.getElementById(mode).onclick = () => choose(mode);
  choose('orbit');

  function fit() {
    renderer.setPixelRatio(Math.min(devicePixelRatio, 2));
    renderer.setSize(innerWidth, innerHeight, false);
    camera.aspect = innerWidth / innerHeight;
    camera.updateProjectionMatrix();
    redraw();
  }
  addEventListener('resize', fit);
  fit();

  let before = 0;
  renderer.setAnimationLoop(now => {
    if (walker.isActive) walker.update(Math.min((now - before) / 1000, 0.1));
    before = now;
    if (!isDue) return;
    isDue = false;
    const waiting = tiles.update(camera.position);
    const focus = walker.isActive ? camera.position : orbit.target;
    daylight.follow(focus, focus.distanceTo(camera.position));
    renderer.render(scene, camera);
    const lost = tiles.failures ? 'Some tiles could not be loaded. Is Citywright still running?' : '';
    say('status', waiting ? `Loading ${waiting} tiles…` : lost);
    canvas.dataset.eye = camera.position.toArray().map(each => each.toFixed(2));
  });
}

show().catch(error => say('status', `The city cannot be shown: ${error.message}`));
