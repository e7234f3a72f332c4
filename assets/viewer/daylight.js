// An afternoon's sun, sky and haze. The sun's shadows cover what the camera looks at.

import * as THREE from './lib/three.module.js';

const TO_SUN = new THREE.Vector3(-0.72, 0.62, 0.31).normalize();
const ZENITH = '#4f8fdc', HORIZON = '#cfdfee', BELOW = '#8d8a7c';
const VISIBILITY = 9000;

export class Daylight {
  constructor(scene) {
    scene.background = gradient([[0, ZENITH], [0.33, '#86b4e8'], [0.49, HORIZON], [1, HORIZON]]);
    // Paler than the sky that is seen, since sunlit walls light the shade too.
    scene.environment = gradient([[0, '#b4c9e6'], [0.48, '#e4e8ec'], [0.52, BELOW], [1, BELOW]]);
    scene.environmentIntensity = 0.85;
    this.fog = scene.fog = new THREE.Fog(HORIZON);
    this.sun = new THREE.DirectionalLight('#fff1dc', 3);
    this.sun.castShadow = true;
    this.sun.shadow.mapSize.set(4096, 4096);
    scene.add(this.sun, this.sun.target);
  }

  // `distance` is that from the camera to the point that it looks at.
  follow(point, distance) {
    const reach = Math.max(70, distance), { shadow } = this.sun;
    this.sun.target.position.copy(point);
    this.sun.position.copy(point).addScaledVector(TO_SUN, reach + 600);
    Object.assign(shadow.camera, { left: -reach, right: reach, bottom: -reach, top: reach, far: 2 * reach + 900 });
    shadow.camera.updateProjectionMatrix();
    shadow.normalBias = 3 * reach / shadow.mapSize.x;
    shadow.bias = -0.0001;
    Object.assign(this.fog, { near: distance, far: distance + VISIBILITY });
  }
}

function gradient(stops) {
  const canvas = Object.assign(document.createElement('canvas'), { width: 256, height: 128 });
  const context = canvas.getContext('2d'), ramp = context.createLinearGradient(0, 0, 0, canvas.height);
  for (const stop of stops) ramp.addColorStop(...stop);
  context.fillStyle = ramp;
  context.fillRect(0, 0, canvas.width, canvas.height);
  return Object.assign(new THREE.CanvasTexture(canvas), {
    mapping: THREE.EquirectangularReflectionMapping,
    colorSpace: THREE.SRGBColorSpace,
  });
}
